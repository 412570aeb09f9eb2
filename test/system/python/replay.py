"""Makes the calls of a JSON file, and prints what each gave. Values that JSON lacks are tagged, as in wire-cases.json."""

import asyncio
import base64
import importlib
import json
import sys
import warnings
from datetime import datetime, timezone
from pathlib import Path
from typing import Any

import pydantic


def revive(value: Any, sdk: Any) -> Any:
    match value:
        case {"$date": text}:
            return datetime.fromisoformat(text.replace("Z", "+00:00"))
        case {"$bigint": text}:
            return int(text)
        case {"$bytes": text}:
            return base64.b64decode(text)
        case {"$file": [name, text, media_type]}:
            return sdk.File(name, text.encode(), media_type)
        case {"$login": pair}:
            return tuple(pair)
        case dict():
            return {key: revive(item, sdk) for key, item in value.items()}
        case list():
            return [revive(item, sdk) for item in value]
    return value


def plain(value: Any) -> Any:
    match value:
        case pydantic.BaseModel():
            # A model must be whole for pydantic too, whose schemas are built on first use.
            value.model_dump(warnings=False)
            fields = type(value).model_fields
            given = {
                fields[name].alias or name: item
                for name, item in value.__dict__.items()
                if name in value.model_fields_set
            }
            return plain({**(value.model_extra or {}), **given})
        case datetime():
            return {"$date": value.astimezone(timezone.utc).isoformat(timespec="milliseconds").replace("+00:00", "Z")}
        case bytes():
            return {"$bytes": base64.b64encode(value).decode()}
        case int() if abs(value) > 2**53:
            return {"$bigint": str(value)}
        case dict():
            return {key: plain(item) for key, item in value.items()}
        case list() | tuple():
            return [plain(item) for item in value]
    return value


async def outcome(case: Any, is_async: bool) -> Any:
    sdk = importlib.import_module(case["package"])
    options, args, keywords = (revive(case[part], sdk) for part in ("client", "args", "keywords"))
    client = (sdk.AsyncClient if is_async else sdk.Client)(**options)
    method = getattr(getattr(client, case["service"]), case["method"])

    async def settled(value: Any) -> Any:
        return await value if is_async else value

    try:
        result = await settled(method(*args, **keywords))
        if not case["echoes"]:
            return {}
        # What came as models goes back as models.
        if args:
            again = await settled(method(result))
        else:
            fields = {name: getattr(result, name) for name in result.model_fields_set if name in result.__dict__}
            again = await settled(
                method(**fields, **({"extra_body": result.model_extra} if result.model_extra else {}))
            )
        return {"result": plain(result), "again": plain(again)}
    except sdk.APIError as error:
        return {"error": type(error).__name__, "message": str(error)}
    finally:
        await settled(client.close())


async def main() -> None:
    warnings.simplefilter("error", UserWarning)
    warnings.simplefilter("error", SyntaxWarning)
    cases = json.loads(Path(sys.argv[1]).read_bytes())
    print(json.dumps([await outcome(case, is_async=index % 2 == int(sys.argv[2])) for index, case in enumerate(cases)]))


asyncio.run(main())
