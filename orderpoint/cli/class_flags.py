"""The flags of `experiments.settings.ClassSettings`."""

from orderpoint.cli.flags import flag, group

CLASS_FLAGS = group(
    "Classes",
    flag("abc_by", str, "What ABC ranks on. Default: value.", "value|quantity|price"),
    flag("abc_cuts", str, "Shares of the total at which A and B end. Default: 0.8,0.95.", "A,B"),
    flag("xyz_cuts", str, "Variation (std/mean) at which X and Y end. Default: 0.5,1.", "X,Y"),
    flag("xyz_period", str, "Measure variation by this period. Default: the data's.", "DURATION"),
)
