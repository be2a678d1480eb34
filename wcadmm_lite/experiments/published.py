"""The paper's four tables, quoted so that the book can set its own numbers beside them."""

from typing import Any

from .._arguments import import_extra, one_of

#: PUBLISHED[table][column][method] is the (mean, standard deviation) that Mei, Ke, Lou and Ahn
#: print. Their times are MATLAB's on their machine. The columns of Table 4 are the values of n.
PUBLISHED: dict[int, dict[Any, dict[str, tuple[float, float]]]] = {
    1: {
        "seconds": {"LADMM": (0.0086, 0.0017), "ADMM": (0.0345, 0.0062), "GD": (0.1005, 0.0174),
                    "NAG": (0.1305, 0.0216), "HB": (0.0883, 0.0154)},
        "outer": {"LADMM": (1120.96, 103.89), "ADMM": (3417.47, 290.14), "GD": (11102.34, 985.41),
                  "NAG": (15000, 0), "HB": (9984.02, 892.62)},
        "inner": {"ADMM": (17690.41, 2581.94)},
    },
    2: {
        "seconds": {"LADMM": (0.0027, 0.0010), "ADMM": (0.0039, 0.0014), "GD": (0.0108, 0.0038),
                    "NAG": (0.0141, 0.0015), "HB": (0.0094, 0.0031)},
        "outer": {"LADMM": (224.05, 76.66), "ADMM": (278.47, 91.11), "GD": (1080.65, 353.11),
                  "NAG": (1500, 0), "HB": (970.53, 318.80)},
        "inner": {"ADMM": (841.04, 290.98)},
    },
    3: {
        "seconds": {"LADMM": (0.4577, 0.3377), "ADMM": (1.6781, 0.8687), "MM": (2.9078, 1.7399),
                    "PLADMM": (0.6089, 0.3942), "PALM": (1.1907, 1.0489), "DCA": (1.0601, 0.9279)},
        "accuracy": {"LADMM": (0.9773, 0.0227), "ADMM": (0.9733, 0.0321), "MM": (0.9667, 0.0408),
                     "PLADMM": (0.9773, 0.0227), "PALM": (0.9667, 0.0394), "DCA": (0.9780, 0.0206)},
        "recall": {"LADMM": (0.9767, 0.0286), "ADMM": (0.9721, 0.0361), "MM": (0.9612, 0.0474),
                   "PLADMM": (0.9767, 0.0286), "PALM": (0.9590, 0.0457), "DCA": (0.9771, 0.0250)},
        "precision": {"LADMM": (0.9772, 0.0295), "ADMM": (0.9739, 0.0329), "MM": (0.9705, 0.0461),
                      "PLADMM": (0.9772, 0.0295), "PALM": (0.9719, 0.0453),
                      "DCA": (0.9776, 0.0289)},
        "residual": {"LADMM": (1.8e-4, 2.5e-5), "ADMM": (1.4e-3, 8.9e-7), "MM": (4.9e-3, 2.4e-4),
                     "PLADMM": (2.6e-4, 3.2e-5), "PALM": (5.1e-3, 1.4e-4), "DCA": (8.2e-4, 1.8e-4)},
    },
    4: {
        50: {"LADMM": (0.1504, 0.0578), "ADMM": (0.8876, 0.3122), "MM": (2.0555, 0.8609),
             "PLADMM": (0.2125, 0.0829), "PALM": (0.6044, 0.2329), "DCA": (0.5177, 0.2151)},
        100: {"LADMM": (0.2905, 0.1109), "ADMM": (4.6481, 0.7449), "MM": (14.574, 3.3491),
              "PLADMM": (0.3270, 0.1160), "PALM": (1.3479, 0.1361), "DCA": (1.9846, 0.1657)},
        200: {"LADMM": (0.5176, 0.3246), "ADMM": (21.279, 3.3650), "MM": (114.31, 25.416),
              "PLADMM": (0.5562, 0.2171), "PALM": (4.5345, 1.6150), "DCA": (8.9419, 2.0311)},
        300: {"LADMM": (0.4622, 0.2723), "ADMM": (33.683, 6.2297), "MM": (669.06, 1169.8),
              "PLADMM": (0.5753, 0.2588), "PALM": (7.5386, 2.1225), "DCA": (18.496, 3.1139)},
    },
}  # fmt: skip


def beside_paper(trials: Any, table: int, columns: list[Any] | None = None) -> Any:
    """Return a data frame of "mean (standard deviation)", ours beside one of the paper's tables.

    `table` is its number, 1 to 4. `trials` has a `method` column and the table's columns, or
    those of them named in `columns`. A method that the paper did not run gets a row too.
    """
    one_of("table", table, PUBLISHED)
    pd = import_extra("pandas", "experiments")
    groups, cells = pd.DataFrame(trials).groupby("method", sort=False), {}
    for column in columns or PUBLISHED[table]:
        one_of("each of columns", column, PUBLISHED[table])
        quoted, ours = PUBLISHED[table][column], groups[column].agg(["mean", "std"])
        shown = [m for m in ours.index if m in quoted or ours.at[m, "mean"] > 0]
        cells[column, "ours"] = {m: _cell(*ours.loc[m]) for m in shown}
        cells[column, "paper"] = {m: _cell(*pair) for m, pair in quoted.items()}
    return pd.DataFrame(cells, dtype=object).reindex(ours.index).fillna("–").rename_axis(None)


def _cell(mean: float, deviation: float) -> str:
    form = ".0f" if mean >= 100 else ".2f" if mean >= 1 else ".3f" if mean >= 0.1 else ".2g"
    form = ".1e" if mean < 1e-3 else form
    return f"{mean:{form}} ({deviation:{form}})"
