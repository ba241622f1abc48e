"""The pictures of an explorer: one PNG for each setting of its sliders."""

import io
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from numbers import Integral, Real
from typing import Any

import matplotlib.pyplot as plt
from PIL import Image

__all__ = ["Slider", "compact_png", "make_slider", "render"]


@dataclass(frozen=True)
class Slider:
    """One argument of a drawing function, with the values it can take and the text shown for each."""

    name: str
    label: str
    values: tuple[Any, ...]
    texts: tuple[str, ...]
    start: int


def make_slider(name: str, options: Iterable[Any], label: str, start: Mapping[str, Any]) -> Slider:
    """Validate one keyword of `explore`."""
    if isinstance(options, str) or not isinstance(options, Iterable):
        raise TypeError(f"{name} must list the slider's values, as in {name}=[1, 2, 5]; got {options!r}.")
    if isinstance(options, Mapping):
        values, texts = tuple(options.values()), tuple(map(str, options))
    else:
        values = tuple(options)
        texts = tuple(map(_text, values))
    if len(values) < 2:
        raise ValueError(f"The slider {name} needs at least two values; fix a single one inside draw.")
    if len(set(texts)) < len(texts):
        raise ValueError(f"Two values of {name} would be shown alike. Pass a dict of text: value instead.")
    position = 0
    if name in start:
        wanted = _text(start[name])
        shown = texts if wanted in texts else tuple(map(_text, values))
        if wanted not in shown:
            raise ValueError(f"start gives {name}={wanted}; choose one of {', '.join(texts)}.")
        position = shown.index(wanted)
    return Slider(name, label, values, texts, position)


def _text(value: Any) -> str:
    if isinstance(value, Real) and not isinstance(value, Integral):
        return f"{float(f'{float(value):.3g}'):g}"
    return str(value)


def render(draw: Callable[..., object], sliders: Sequence[Slider], positions: Sequence[int]) -> bytes:
    """Call `draw` at these slider positions, and return its figure as a PNG."""
    before = set(plt.get_fignums())
    try:
        draw(**{slider.name: slider.values[i] for slider, i in zip(sliders, positions, strict=True)})
        made = set(plt.get_fignums()) - before
        if len(made) != 1:
            raise ValueError(
                f"draw left {len(made)} new figures open. It must make exactly one, "
                "with plt.subplots(), and must not show or close it."
            )
        buffer = io.BytesIO()
        plt.figure(made.pop()).savefig(buffer, format="png", pil_kwargs={"compress_level": 1})
        return compact_png(buffer.getvalue())
    finally:
        for number in set(plt.get_fignums()) - before:
            plt.close(number)


def compact_png(png: bytes) -> bytes:
    """Shrink a PNG to about a third by giving it a palette, and drop its metadata."""
    image = Image.open(io.BytesIO(png)).convert("RGB").quantize(256, Image.Quantize.FASTOCTREE)
    # The octree averages near-whites into the background, which would show as a grey box on the page.
    palette = image.getpalette() or []
    for i in range(0, len(palette), 3):
        if min(palette[i : i + 3]) >= 250:
            palette[i : i + 3] = [255, 255, 255]
    image.putpalette(palette)
    buffer = io.BytesIO()
    image.save(buffer, format="png")
    return buffer.getvalue()
