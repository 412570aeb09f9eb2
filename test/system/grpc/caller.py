"""Calls the depot with grpcio, and prints what it saw as JSON.

Usage: caller.py HOST:PORT DESCRIPTOR_SET
"""

import json
import queue
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any

import grpc
from google.protobuf import descriptor_pb2, descriptor_pool, message_factory
from google.protobuf.json_format import MessageToDict
from google.rpc import error_details_pb2
from grpc_status import rpc_status

address, descriptor_set = sys.argv[1:]
pool = descriptor_pool.Default()
for file in descriptor_pb2.FileDescriptorSet.FromString(Path(descriptor_set).read_bytes()).file:
    pool.Add(file)
service = pool.FindServiceByName("depot.v1.DepotService")
channel = grpc.insecure_channel(address, options=[("grpc.enable_http_proxy", 0)])


def method(name: str) -> tuple[Any, Any]:
    """Gives a method's stub and its request's class."""
    described = service.methods_by_name[name]
    request = message_factory.GetMessageClass(described.input_type)
    response = message_factory.GetMessageClass(described.output_type)
    sides = (described.client_streaming, described.server_streaming)
    kind = "_".join("stream" if is_stream else "unary" for is_stream in sides)
    path = f"/{service.full_name}/{name}"
    return getattr(channel, kind)(path, request.SerializeToString, response.FromString), request


def unpacked(detail: Any) -> Any:
    name = detail.TypeName()
    if name == "goapb.ErrorResponse":
        return name
    if name == error_details_pb2.ErrorInfo.DESCRIPTOR.full_name:
        return error_details_pb2.ErrorInfo.FromString(detail.value).reason
    message = message_factory.GetMessageClass(pool.FindMessageTypeByName(name))
    return MessageToDict(message.FromString(detail.value))


def failure(run: Callable[[], object]) -> dict[str, Any]:
    try:
        run()
    except grpc.RpcError as error:
        status = rpc_status.from_call(error)
        details = [unpacked(detail) for detail in status.details] if status else []
        return {"code": error.code().name, "message": error.details(), "details": details}
    raise AssertionError("the call succeeded")


def doubling() -> list[int]:
    """Sends each answer back, so neither side can wait for the other's end."""
    tally, frame = method("Tally")
    outbox: queue.Queue[Any] = queue.Queue()
    outbox.put(frame(initial_payload={"start": 0}))
    outbox.put(frame(stream_item={"amount": 1}))
    totals = []
    for reply in tally(iter(outbox.get, None)):
        totals.append(reply.value)
        outbox.put(frame(stream_item={"amount": reply.value}) if reply.value < 8 else None)
    return totals


show, Show = method("Show")
count, Count = method("Count")
total, Total = method("Total")
guarded, Guarded = method("Guarded")
token = [("authorization", "Bearer good-token")]
seen = {
    "unary": show(Show(id=7), compression=grpc.Compression.Gzip).crate.label,
    "serverStream": [reply.crate.id for reply in count(Count(to=3))],
    "clientStream": total(Total(amount=amount) for amount in (1, 0, 2)).value,
    "bidi": doubling(),
    "guarded": guarded(Guarded(), metadata=token).value,
    "refused": failure(lambda: guarded(Guarded()))["code"],
    "missing": failure(lambda: show(Show(id=404))),
    "invalid": failure(lambda: show(Show())),
    "manyIssues": failure(lambda: show(Show(id=1, tags={"values": {"é" * 60 + str(n): -1 for n in range(99)}})))[
        "code"
    ],
    "tooLarge": failure(lambda: show(Show(id=1, tags={"values": {"x" * 2**21: 1}})))["code"],
    "late": failure(lambda: list(count(Count(to=10**9), timeout=0.2)))["code"],
}
print(json.dumps(seen))
