"""Fluid properties: constants, or polynomials fitted to CoolProp."""
