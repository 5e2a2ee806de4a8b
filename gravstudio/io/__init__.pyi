# The public names of gravstudio.io. Each is a promise: add to them, and never take away.

from .interpret import read as read
from .options import ReadOptions as ReadOptions
from .registry import write as write
from .samples import write_samples as write_samples
