"""The colours of every figure."""

# Okabe and Ito's colours, which stay apart under the common kinds of colour blindness.
BLUE, ORANGE, GREEN, VERMILION, PURPLE, SKY, YELLOW, _ = PALETTE = (
    "#0072B2",
    "#E69F00",
    "#009E73",
    "#D55E00",
    "#CC79A7",
    "#56B4E9",
    "#F0E442",
    "#000000",
)
GREY, LIGHT_GREY = "#666666", "#DDDDDD"
JOB_COLOURS = (SKY, ORANGE, GREEN, YELLOW, PURPLE, BLUE, "#BBBBBB")
