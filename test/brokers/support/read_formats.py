"""Reads Headwater's output with other people's libraries.

Takes a JSON list of [reader, argument, ...] on stdin and prints the list of their results. JSON would blur most
types, so a value is printed as "kind:text", and a record as the list of its values.
"""

import base64
import csv
import datetime
import decimal
import json
import os
import sqlite3
import sys
import xml.etree.ElementTree as ElementTree

import duckdb
import fastavro
import grpc_tools.protoc
import psycopg
import pyarrow.csv
import pyarrow.parquet
import pymysql
from google.protobuf import descriptor_pb2, descriptor_pool, json_format, message_factory, proto


def tagged(value):
    if value is None or isinstance(value, (bool, float)):
        return value
    if isinstance(value, dict):
        return tagged(list(value.values()))
    if isinstance(value, (list, tuple)):
        return [tagged(item) for item in value]
    if isinstance(value, bytes):
        return "bytes:" + base64.b64encode(value).decode()
    if isinstance(value, decimal.Decimal):
        return f"decimal:{value:f}"
    if isinstance(value, datetime.datetime):
        utc = value.astimezone(datetime.timezone.utc) if value.tzinfo else value
        return "timestamp:" + utc.replace(tzinfo=None).isoformat(timespec="milliseconds") + "Z"
    return f"{type(value).__name__.lower()}:{value}"


def arrow_table(table):
    return {"names": table.column_names, "rows": tagged(table.to_pylist())}


def cursor_table(cursor):
    return {"names": [column[0] for column in cursor.description], "rows": tagged(cursor.fetchall())}


def parquet(path):
    table = pyarrow.parquet.read_table(path)
    table.validate(full=True)
    return arrow_table(table)


def parquet_groups(path):
    metadata = pyarrow.parquet.read_metadata(path)
    groups = [metadata.row_group(i) for i in range(metadata.num_row_groups)]
    firsts = [(group.num_rows, group.column(0)) for group in groups]
    return [[rows, it.compression, it.statistics.min, it.statistics.max, it.statistics.null_count] for rows, it in firsts]


def duckdb_query(sql):
    return arrow_table(duckdb.connect().sql(sql).to_arrow_table())


def python_csv(path, delimiter):
    with open(path, newline="", encoding="utf-8") as file:
        return list(csv.reader(file, delimiter=delimiter, strict=True))


def arrow_csv(path):
    lines = pyarrow.csv.ParseOptions(newlines_in_values=True)
    cells = pyarrow.csv.ConvertOptions(null_values=[""], strings_can_be_null=True, quoted_strings_can_be_null=False)
    return arrow_table(pyarrow.csv.read_csv(path, parse_options=lines, convert_options=cells))


def python_json(path, by_line):
    with open(path, encoding="utf-8", newline="\n") as file:
        return tagged([json.loads(line) for line in file] if by_line else json.load(file))


def avro(path):
    with open(path, "rb") as file:
        return tagged(list(fastavro.reader(file)))


def bare_avro(path, schema_path):
    with open(path, "rb") as file, open(schema_path, encoding="utf-8") as schema:
        return tagged(fastavro.schemaless_reader(file, json.load(schema)))


def message_class(root, file, name):
    output = os.path.join(root, file + ".set")
    includes = ["-I" + root, "-I" + os.path.join(os.path.dirname(grpc_tools.__file__), "_proto")]
    if grpc_tools.protoc.main(["protoc", *includes, "--include_imports", "-o" + output, file]) != 0:
        raise ValueError("protoc refuses " + file)
    with open(output, "rb") as descriptors:
        files = descriptor_pb2.FileDescriptorSet.FromString(descriptors.read()).file
    pool = descriptor_pool.DescriptorPool()
    for each in files:
        pool.Add(each)
    return message_factory.GetMessageClass(pool.FindMessageTypeByName(name))


def message_values(message):
    if not hasattr(message, "ListFields"):
        return message
    if message.DESCRIPTOR.full_name == "google.protobuf.Timestamp":
        return message.ToDatetime()
    present = dict(message.ListFields())

    def value_of(field):
        if field.is_repeated:
            return [message_values(item) for item in present.get(field, [])]
        return message_values(present.get(field, None if field.has_presence else field.default_value))

    return [value_of(field) for field in message.DESCRIPTOR.fields]


def protobuf(path, schema_path, name):
    kind = message_class(*os.path.split(schema_path), name)
    with open(path, "rb") as file:
        return [tagged(message_values(it)) for it in iter(lambda: proto.parse_length_prefixed(kind, file), None)]


def confluent(format_name, url, bodies, *proto_schema):
    """Decodes messages with the deserializers of Confluent's own client."""
    from confluent_kafka.schema_registry import SchemaRegistryClient
    from confluent_kafka.schema_registry.avro import AvroDeserializer
    from confluent_kafka.schema_registry.json_schema import JSONDeserializer
    from confluent_kafka.schema_registry.protobuf import ProtobufDeserializer
    from confluent_kafka.serialization import MessageField, SerializationContext

    client = SchemaRegistryClient({"url": url})
    by_topic = {"subject.name.strategy.type": "TOPIC"}
    if format_name == "avro":
        decode, show = AvroDeserializer(client, conf=by_topic), tagged
    elif format_name == "json-schema":
        decode, show = JSONDeserializer(None, schema_registry_client=client, conf=by_topic), tagged
    else:
        decode, show = ProtobufDeserializer(message_class(*proto_schema), by_topic), json_format.MessageToDict
    return [show(decode(base64.b64decode(body), SerializationContext("events", MessageField.VALUE))) for body in bodies]


def xml(path):
    def tree(element):
        return [element.tag, element.attrib, [tree(child) for child in element] or element.text or ""]

    return tree(ElementTree.parse(path).getroot())


def sqlite(script, query):
    database = sqlite3.connect(":memory:")
    database.executescript(script)
    return cursor_table(database.execute(query))


def postgresql(url, query):
    with psycopg.connect(url, options="-c timezone=UTC") as database:
        return cursor_table(database.execute(query))


def mysql(port, script, query):
    # The session starts in a legacy character set, as an old client's does.
    flags = pymysql.constants.CLIENT.MULTI_STATEMENTS
    with pymysql.connect(host="127.0.0.1", port=port, client_flag=flags, init_command="SET NAMES latin1") as database:
        cursor = database.cursor()
        cursor.execute("CREATE DATABASE formats CHARACTER SET latin1; USE formats;" + script)
        while cursor.nextset():
            pass
        cursor.execute(query)
        return cursor_table(cursor)


json.dump([globals()[reader](*arguments) for reader, *arguments in json.load(sys.stdin)], sys.stdout)
