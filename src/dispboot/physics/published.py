"""Published values for a scalar without bound states. They mark figures and raise flags only."""

# Guerrieri and Sever, arXiv:2106.10257: no amplitude has a g0 outside this range.
DUAL_G0_RANGE = (-8.08, 2.7272)

# The tips (g0, g2) of the primal region of Elias Miró, Guerrieri and Gümüş.
TIPS = ((2.6614, 0.06175), (-7.056, 0.9297))
TIPS_SOURCE = "arXiv:2605.06613"
