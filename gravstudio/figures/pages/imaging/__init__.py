"""The Imaging panel's pages."""

from functools import partial

from gravstudio.figures.pages.imaging.compare import compare_page
from gravstudio.figures.pages.imaging.fit import fit_page
from gravstudio.figures.pages.imaging.spectrum import spectrum_page
from gravstudio.figures.pages.imaging.volume import volume_page

# Projects and lessons store these titles, so they never change.
SOLID = "3D"
SLICES = "Slices"
SPECTRUM = "Spectrum"
FIT = "Fit"
COMPARE = "Compare"

PAGES = {
    SOLID: partial(volume_page, in_3d=True),
    SLICES: partial(volume_page, in_3d=False),
    SPECTRUM: spectrum_page,
    FIT: fit_page,
    COMPARE: compare_page,
}
