"""This holds the colours and icons, for light and dark."""

from dataclasses import dataclass
from functools import cache
from importlib import resources

import numpy as np
from PySide6.QtCore import QByteArray, Qt
from PySide6.QtGui import QColor, QFont, QIcon, QPainter, QPalette, QPixmap
from PySide6.QtSvg import QSvgRenderer
from PySide6.QtWidgets import QApplication, QProxyStyle, QStyle, QStyleOption, QWidget
from typing_extensions import override

_INK_SHARE = 0.6
_NEAR_HUE = 30  # degrees


@dataclass(frozen=True)
class Theme:
    """This holds the colours of a light or a dark window, named by what they are for."""

    dark: bool
    paper: str
    ink: str
    muted: str
    faint: str
    rule: str
    accent: str
    good: str
    fair: str
    bad: str
    proposal: str
    second_proposal: str
    apart: str  # for what must differ from all of those

    def tint(self, color: str, alpha: int) -> QColor:
        """Return a colour with an opacity of up to 255."""
        tinted = QColor(color)
        tinted.setAlpha(alpha)
        return tinted

    def readable(self, color: str) -> QColor:
        """Return a line's colour, made dark or light enough to show as a thin stroke."""
        shown = QColor(color)
        for _ in range(12):
            luma = 0.299 * shown.redF() + 0.587 * shown.greenF() + 0.114 * shown.blueF()
            stands_out = luma >= 0.45 if self.dark else luma <= 0.5
            if stands_out:
                break
            lightness = min(255, max(0, shown.lightness() + (12 if self.dark else -12)))
            shown = QColor.fromHsl(shown.hslHue(), shown.hslSaturation(), lightness)
        return shown

    def train(self, color: str, direction: int) -> QColor:
        """Return the colour of a line's trains in one direction.

        A line's second direction is drawn in a mix of its colour and the ink.
        """
        return QColor(*_mixed(self, color, _INK_SHARE * direction))

    def proposed_on(self, color: str) -> str:
        """Return the colour that marks a proposed shift beside a line of this one.

        Amber would be lost on a yellow line.
        """
        own = QColor(color)
        usual = QColor(self.proposal)
        apart = abs(own.hsvHue() - usual.hsvHue())
        has_hue = own.hsvHue() >= 0
        is_near = min(apart, 360 - apart) < _NEAR_HUE
        return self.second_proposal if has_hue and is_near else self.proposal

    def role(self, role: str) -> str:
        """Return the colour of a chart's series."""
        return {"baseline": self.muted, "current": self.accent}.get(role, self.fair)


@cache
def _mixed(colors: Theme, color: str, ink_share: float) -> tuple[int, ...]:
    own = np.array(colors.readable(color).getRgb())
    ink = np.array(QColor(colors.ink).getRgb())
    mixed = own + ink_share * (ink - own)
    return tuple(np.rint(mixed).astype(int).tolist())


LIGHT = Theme(
    dark=False,
    paper="#ffffff",
    ink="#1c1f24",
    muted="#666d77",
    faint="#b9bec6",
    rule="#e4e7eb",
    accent="#0b62d6",
    good="#14803c",
    fair="#b26a00",
    bad="#c62828",
    proposal="#f59e00",
    second_proposal="#00a5c8",
    apart="#9c27b0",
)
DARK = Theme(
    dark=True,
    paper="#1b1d21",
    ink="#e6e8eb",
    muted="#9aa1ab",
    faint="#565c66",
    rule="#31353c",
    accent="#64a9ff",
    good="#55c77f",
    fair="#f0b03e",
    bad="#ff7369",
    proposal="#ffc23d",
    second_proposal="#35d0f0",
    apart="#dd8bf0",
)


_BOXES = (
    QStyle.PrimitiveElement.PE_IndicatorCheckBox,
    QStyle.PrimitiveElement.PE_IndicatorItemViewItemCheck,
)


def theme() -> Theme:
    """Return the theme in force."""
    background = QApplication.palette().window().color()
    return DARK if background.lightness() < 128 else LIGHT


def apply_scheme(name: str) -> None:
    """Apply the colour scheme "system", "light" or "dark"."""
    if name == "system" and QApplication.styleHints().colorScheme() != Qt.ColorScheme.Dark:
        _restyle(False)
        QApplication.setPalette(QPalette())
        return
    colors = LIGHT if name == "light" else DARK
    _restyle(colors.dark)
    palette = QPalette(
        QColor("#33373e" if colors.dark else "#efefef"),
        QColor("#292c31" if colors.dark else "#efefef"),
    )
    role = QPalette.ColorRole
    for roles, color in (
        ((role.Base, role.ToolTipBase, role.HighlightedText), colors.paper),
        ((role.AlternateBase,), colors.rule),
        ((role.Text, role.WindowText, role.ButtonText, role.ToolTipText), colors.ink),
        ((role.Highlight, role.Link, role.Accent), colors.accent),
        ((role.PlaceholderText,), colors.muted),
    ):
        for each in roles:
            palette.setColor(each, QColor(color))
    for each in (role.Text, role.WindowText, role.ButtonText):
        palette.setColor(QPalette.ColorGroup.Disabled, each, QColor("#80868f"))
    QApplication.setPalette(palette)


class Style(QProxyStyle):
    """This is Fusion with an outline for unticked boxes, which on a dark palette hardly have
    one.
    """

    def __init__(self) -> None:
        super().__init__("Fusion")

    @override
    def drawPrimitive(
        self,
        element: QStyle.PrimitiveElement,
        option: QStyleOption,
        painter: QPainter,
        widget: QWidget | None = None,
    ) -> None:
        super().drawPrimitive(element, option, painter, widget)
        if element in _BOXES:
            painter.save()
            painter.setPen(QColor(DARK.muted))
            painter.setBrush(Qt.BrushStyle.NoBrush)
            painter.drawRect(option.rect.adjusted(0, 0, -1, -1))
            painter.restore()


def _restyle(dark: bool) -> None:
    """Set the widgets' style for a theme.

    The light one does without `Style`, which takes a call into Python for everything that is drawn.
    """
    is_outlined = isinstance(QApplication.style(), Style)
    if dark and not is_outlined:
        QApplication.setStyle(Style())
    elif is_outlined and not dark:
        QApplication.setStyle("Fusion")


def smaller(font: QFont) -> QFont:
    """Return a smaller font, for labels within a picture."""
    small = QFont(font)
    small.setPointSizeF(max(7.5, font.pointSizeF() - 1))
    return small


def icon(name: str) -> QIcon:
    """Return an icon from resources/icons, in the theme's ink."""
    return QIcon(_pixmap(name, theme().ink))


@cache
def _pixmap(name: str, color: str) -> QPixmap:
    drawing = resources.files("resources").joinpath("icons", f"{name}.svg").read_text("utf-8")
    pixmap = QPixmap(64, 64)
    pixmap.fill(Qt.GlobalColor.transparent)
    with QPainter(pixmap) as painter:
        QSvgRenderer(QByteArray(drawing.replace("currentColor", color).encode())).render(painter)
    return pixmap


def swatch(color: str) -> QIcon:
    """Return a square of one colour."""
    pixmap = QPixmap(24, 24)
    pixmap.fill(QColor(color))
    square = QIcon(pixmap)
    square.addPixmap(pixmap, QIcon.Mode.Selected)  # or the highlight would tint it
    return square
