"""Results by panel."""

from gravstudio.core.tensor.locate import Located
from gravstudio.core.tunnel.scan import Scan
from gravstudio.project.methods.imaging import density_of
from gravstudio.project.methods.locate import LOCATE
from gravstudio.project.methods.tunnel import TUNNEL
from gravstudio.project.methods.voids import posterior_of
from gravstudio.project.study import Study

__all__ = ["density_of", "located", "posterior_of", "scan_of"]


def scan_of(study: Study) -> Scan:
    return study.result(TUNNEL)


def located(study: Study) -> Located:
    return study.result(LOCATE)
