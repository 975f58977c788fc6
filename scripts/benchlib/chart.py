"""A bar chart of speed-ups, as SVG."""

from html import escape

LABEL_WIDTH, BAR_WIDTH, ROW_HEIGHT, TOP = 130, 470, 18, 34


def draw(title: str, ratios: dict[str, float]) -> str:
    scale = BAR_WIDTH / max(ratios.values())
    height = TOP + ROW_HEIGHT * len(ratios) + 10
    parts = [
        f'<svg xmlns="http://www.w3.org/2000/svg" width="660" height="{height}" '
        'font-family="sans-serif" font-size="12">',
        '<rect width="100%" height="100%" fill="white"/>',
        f'<text x="10" y="20" font-weight="bold">{escape(title)}</text>',
    ]
    for row, (name, ratio) in enumerate(sorted(ratios.items(), key=lambda item: -item[1])):
        top, end = TOP + row * ROW_HEIGHT, LABEL_WIDTH + ratio * scale
        parts += [
            f'<text x="{LABEL_WIDTH - 8}" y="{top + 11}" text-anchor="end">{escape(name)}</text>',
            f'<rect x="{LABEL_WIDTH}" y="{top}" width="{ratio * scale:.1f}" height="14" fill="#2a6fb0"/>',
            f'<text x="{end + 5:.1f}" y="{top + 11}">{ratio:.1f}x</text>',
        ]
    return "\n".join([*parts, "</svg>", ""])
