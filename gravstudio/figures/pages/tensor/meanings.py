"""What each component shows, in a sentence."""

MEANINGS = {
    "gx": "gx is the eastward pull: positive to the west of a dense body, negative to its east.",
    "gy": "gy is the northward pull: positive to the south of a dense body, negative to its north.",
    "gz": "gz is the downward pull that a gravimeter reads: broad, and greatest over dense bodies.",
    "txx": "txx changes sign over edges that run north-south, and is negative over a dense body.",
    "txy": "txy marks corners, with four lobes of alternating sign round each body.",
    "txz": (
        "txz is the eastward slope of gz: a ridge over a dense body's "
        "west edge, a trough over its east."
    ),
    "tyy": "tyy changes sign over edges that run east-west, and is negative over a dense body.",
    "tyz": (
        "tyz is the northward slope of gz: a ridge over a dense body's "
        "south edge, a trough over its north."
    ),
    "tzz": "tzz is a sharper gz: it peaks over a dense body and crosses zero near its outline.",
}
