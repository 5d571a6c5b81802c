"""Writes tests/testthat/fixtures/parquet/, in forms that R cannot write.

Run from the top folder, with pyarrow. test-source-parquet-schema.R has the same
values. Each column misses its rows 2 and 9 to 16, which are a whole row group.
"""

from decimal import Decimal

import pyarrow as pa
import pyarrow.parquet as pq

FOLDER = "tests/testthat/fixtures/parquet/"
START = 1710000000  # seconds, just before New York's clocks went forward


def column(value, kind):
    missing = [2, *range(9, 17)]
    return pa.array([None if k in missing else value(k) for k in range(1, 25)], kind)


def factor(ordered):
    codes = column(lambda k: k % 3, pa.int8())
    return pa.DictionaryArray.from_arrays(codes, ["low", "mid", "high"], ordered=ordered)


def hourly(unit, ticks, zone=None):
    return column(lambda k: (START + 3600 * k) * ticks, pa.timestamp(unit, zone))


def quarters(kind):
    return column(lambda k: Decimal(k - 12) / 4, kind)


point = pa.struct([("a", pa.int32()), ("b", pa.list_(pa.string()))])
table = pa.table({
    "point": column(lambda k: {"a": k, "b": ["x"]}, point),
    "pairs": column(lambda k: [("x", k)], pa.map_(pa.string(), pa.int32())),
    "tags": column(lambda k: list(range(k % 3)), pa.list_(pa.int32())),
    "uint8": column(lambda k: 10 * k, pa.uint8()),
    "uint32": column(lambda k: 2**27 * (k + 7), pa.uint32()),
    "half": column(lambda k: 2**31 + k - 1, pa.uint32()),
    "uint64": column(lambda k: 2**59 * k, pa.uint64()),
    "int64": column(lambda k: -5 * 10**9 * k, pa.int64()),
    "id": column(lambda k: 617700169958293500 + k % 3, pa.int64()),
    "decimal4": quarters(pa.decimal128(4, 2)),
    "decimal15": quarters(pa.decimal128(15, 7)),
    "decimal38": quarters(pa.decimal128(38, 20)),
    "float": column(lambda k: k / 4, pa.float32()),
    "date": column(lambda k: 19000 + k, pa.date32()),
    "york": hourly("s", 1, "America/New_York"),
    "india": hourly("ns", 10**9, "+05:30"),
    "naive": hourly("us", 10**6),
    "time": column(lambda k: 1500 * k, pa.time32("ms")),
    "duration": column(lambda k: 1500 * k, pa.duration("ms")),
    "factor": factor(False),
    "ordered": factor(True),
    "bytes": column(lambda k: ["Z\u00fcrich", "Bern"][k % 2].encode(), pa.binary()),
    "null": pa.nulls(24),
})


def write(name, data, **options):
    pq.write_table(data, FOLDER + name + ".parquet", row_group_size=8, **options)


write("dictionary", table)
write(
    "plain", table, use_dictionary=False, data_page_version="2.0", compression="gzip",
    store_decimal_as_integer=True, write_statistics=False,
)
write("lz4", table, compression="lz4", write_statistics=False)
write(
    "delta", table.select(["uint8", "int64"]), use_dictionary=False,
    column_encoding="DELTA_BINARY_PACKED",
)
write("int96", table.select(["york", "naive"]), use_deprecated_int96_timestamps=True)

footer = pq.read_metadata(FOLDER + "delta.parquet")
footer.set_file_path("delta.parquet")
footer.write_metadata_file(FOLDER + "summary.parquet")
