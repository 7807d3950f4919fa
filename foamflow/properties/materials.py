"""The conductivities [W/(m K)] of solids at 300 K.

Incropera et al., Fundamentals of Heat and Mass Transfer, 7th ed., 2011, tables A.1 and A.2.
"""

MATERIALS = {
    **dict.fromkeys(("steel", "stainless steel", "316l"), 13.4),  # AISI 316
    **dict.fromkeys(("silica", "fused silica"), 1.38),
    **dict.fromkeys(("aluminium", "aluminum"), 237.0),
    "copper": 401.0,
    "nickel": 90.7,
}
