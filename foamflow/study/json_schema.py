"""The JSON Schema with which editors complete and check a study."""

import json
from typing import Any

from pydantic.json_schema import models_json_schema

from foamflow.models import MODELS
from foamflow.study.schema import Range, Study


def study_schema() -> str:
    """Return the schema as text, with the parameters of every installed model."""
    models = MODELS.usable()
    classes: list[Any] = [Study, Range, *(model.Parameters for model in models.values())]
    references, whole = models_json_schema([(cls, "validation") for cls in classes])
    names = {cls: reference["$ref"].rpartition("/")[2] for (cls, _), reference in references.items()}
    definitions = whole["$defs"]
    schemas = {cls: definitions.pop(name) for cls, name in names.items()}
    study = schemas[Study] | {"description": schemas[Study]["description"].partition("\n")[0]}
    study["properties"]["cases"]["type"] = ["array", "string"]
    study["allOf"] = []
    for name, model in models.items():
        row, swept = {}, {}
        for key, value in schemas[model.Parameters]["properties"].items():
            definitions[f"{name}.{key}"] = value
            row[key] = one = {"$ref": f"#/$defs/{name}.{key}"}
            forms: list[Any] = [one, {"type": "array", "items": one, "minItems": 1}]
            if model.Parameters.kind_of(key):
                forms.append({"$ref": "#/$defs/Range", "properties": {"from": one, "to": one}})
            swept[key] = {"description": value.get("description", key), "anyOf": forms}
        chosen: dict[str, Any] = {"properties": {"model": {"const": name}}}
        if name != Study.model_fields["model"].default:
            chosen["required"] = ["model"]
        open_ended = model.Parameters.open_ended
        parameters = {"properties": swept, "additionalProperties": open_ended}
        cases = {"items": {"type": "object", "properties": row, "additionalProperties": open_ended}}
        study["allOf"].append({"if": chosen, "then": {"properties": {"parameters": parameters, "cases": cases}}})
    schema = {"$schema": "https://json-schema.org/draft/2020-12/schema", **study, "title": "foamflow study"}
    schema["$defs"] = definitions | {"Range": schemas[Range]}
    return json.dumps(schema, indent=1, ensure_ascii=False) + "\n"
