"""Carrying topics' ids from one grouping of the reports to the next."""

from collections import Counter
from collections.abc import Collection, Mapping, Sequence
from itertools import count


def topic_ids(
    report_ids: Sequence[str],
    groups: Sequence[int],
    before: Mapping[str, int | None],
    dismissed: Collection[str],
    last_id: int,
) -> list[int | None]:
    """Each report's topic. `groups` are negative for none, and `before` has the reports that were last grouped.

    A group takes the id of the topic with which it shares most reports, if those are at least half of what
    either has of the reports that were grouped both times.
    """
    pairs = [(group, before[each]) for each, group in zip(report_ids, groups, strict=True) if each in before]
    of_group, of_topic = Counter(group for group, _ in pairs), Counter(topic for _, topic in pairs)
    shared = Counter((group, topic) for group, topic in pairs if group >= 0 and topic is not None)
    ids: dict[int, int] = {}
    for (group, topic), both in sorted(shared.items(), key=lambda item: (-item[1], item[0][::-1])):
        if (
            group not in ids
            and topic not in ids.values()
            and 2 * both >= min(of_group[group], of_topic[topic])
        ):
            ids[group] = topic
    new = [group for group, _ in Counter(groups).most_common() if group >= 0 and group not in ids]
    ids.update(zip(new, count(last_id + 1)))

    # Only a report that has just come wakes a quiet topic: an old one that drifts towards it stays where it was.
    quiet = {*before.values()} - {topic for each, topic in before.items() if each not in dismissed} - {None}
    lasting, topics = set(ids.values()), []
    for each, group in zip(report_ids, groups, strict=True):
        now = ids.get(group)
        if now in quiet and each in before and each not in dismissed:
            now = before[each] if before[each] in lasting else None
        topics.append(now)
    return topics
