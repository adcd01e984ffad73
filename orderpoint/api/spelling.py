"""Messages name settings by their flags. For a caller in Python, they are respelled as keywords."""

import re

from orderpoint.jobs import Job


def as_keywords(text: str, job: Job) -> str:
    names = {each.flag: each.name for each in job.keywords}
    return re.sub(r"--[a-z-]+", lambda found: names.get(found[0], found[0]), text)
