"""The tests start Python hundreds of times, and a fifth of each start is collecting no garbage."""

import atexit
import gc

gc.set_threshold(100_000)
atexit.register(gc.freeze)
