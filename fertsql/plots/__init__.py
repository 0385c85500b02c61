"""Draw a result. `drawings` has a function for each analysis, and the other modules its parts."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, BinaryIO

from fertsql.base.errors import FertsqlError
from fertsql.base.files import PathLike, replacing
from fertsql.base.keywords import spelled_out

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure

__all__ = ["plot"]

# Each format, with the metadata to leave out so that the same result gives the same file.
_FORMATS: dict[str, dict[str, None]] = {
    ".png": {},
    ".svg": {"Date": None},
    ".pdf": {"CreationDate": None},
}


@spelled_out
def plot(
    result: Annotated["pd.DataFrame", "The table that an analysis returned."],
    path: Annotated[PathLike | None, "A .png, .svg or .pdf file to save the plot in."] = None,
) -> "Figure":
    """Draw the result of an analysis, and return the matplotlib figure.

    No display is needed, and matplotlib's settings and open figures are left as they were.
    Several threads may call this at once.
    """
    if path is None:
        return draw(result)
    suffix = Path(path).suffix.lower()
    if suffix not in _FORMATS:
        raise FertsqlError(
            f"Cannot tell a plot format from the name '{path}'.",
            f"End it in {', '.join(_FORMATS)}.",
        )
    with replacing(path) as draft:
        return draw(result, draft, suffix)


def draw(
    result: "pd.DataFrame", target: Path | BinaryIO | None = None, suffix: str = ".png"
) -> "Figure":
    """The figure, saved to `target` while the style still applies."""
    from fertsql.plots import registry, style, words

    if result.attrs.get("covariance"):
        raise FertsqlError("A covariance matrix has no plot.", "Drop --covariance, or --plot.")
    drawing = registry.drawing_for(result)
    with style.applied():
        figure = style.new_figure()
        try:
            drawing(result, figure)
        except KeyError as error:
            raise FertsqlError(
                f"Cannot draw this result without {error}.", "Pass it as the analysis returned it."
            ) from error
        said = figure.get_supxlabel().replace("\n", " ")
        style.footnote(figure, words.women(result), said, words.source(result))
        lines = len(figure.get_supxlabel().splitlines())
        figure.set_figheight(figure.get_figheight() + 0.15 * lines)
        if target is not None:
            figure.savefig(target, format=suffix[1:], metadata=dict(_FORMATS[suffix]))
        if suffix != ".svg":  # whose viewer finds a font for each character
            style.warn_of_boxes(figure)
    return figure
