"""The arguments and options that several commands share."""

from typing import Annotated

from typer import Argument, Option

InstanceName = Annotated[
    str,
    Argument(metavar="INSTANCE", help="south-khorasan, I1 to I25, a workbook, a JSON file or a CSV folder."),
]
Objectives = Annotated[
    str | None,
    Option(help="Any of f11,f12,f13,f2; all four by default. To plan real relief, use f12,f2."),
]
Spreads = Annotated[str, Option(help="corrected, or printed for the paper's eq. 17 to the letter.")]
Decimal = Annotated[str | None, Option(help="The decimal mark of your tables, '.' or ',', if it is unclear.")]
Encoding = Annotated[str | None, Option(help="The code page of your CSV files, such as cp1256.")]
Seed = Annotated[int, Option(help="The same seed gives the same result, unless the budget is a time.")]
Evaluations = Annotated[int | None, Option(help="The budget of each search.")]
TimeLimit = Annotated[float | None, Option(help="Seconds for each run, after compiling and the extremes.")]
AsJson = Annotated[bool, Option("--json", help="Print one JSON object and nothing else.")]
