"""A network is a draft while a system sizes it, and sealed from then on: models, checks and reports only read it.

Sizing sets each pipe's values in several passes. Frozen records would be copied at every pass, so each record stays
plain, and sealing moves it into a subclass that refuses any change.
"""

from dataclasses import FrozenInstanceError, fields
from functools import cache
from typing import Any, NoReturn, TypeVar, cast

from modelgen.domain.network import Connection, Network, Node, Pipe, PumpUnit, VacuumStation, ValvePit
from modelgen.domain.records import values_of
from modelgen.domain.station import Station

Record = TypeVar("Record")
_RECORDS = (Network, Node, Pipe, Connection, Station, PumpUnit, ValvePit, VacuumStation)


def sealed(record: Record) -> Record:
    """Seal a network, or one of its records, in place. ``dataclasses.replace`` makes a draft of it again."""
    draft: type = type(record)
    if draft not in _SEALED:
        return record
    for name in _collections(draft):
        held = getattr(record, name)
        if isinstance(held, dict):
            setattr(record, name, _SealedDict((id_, sealed(item)) for id_, item in held.items()))
        else:
            setattr(record, name, _SealedList(map(sealed, held)))
    record.__class__ = _SEALED[draft]
    return record


def editable(record: Record) -> Record:
    """A copy of a sealed network or record, and of all in it, as a draft."""
    if isinstance(record, _SealedDict):
        return cast(Record, {id_: editable(item) for id_, item in record.items()})
    if isinstance(record, _SealedList):
        return cast(Record, [editable(item) for item in record])
    if draft := _DRAFTS.get(type(record)):
        copy = draft(*values_of(draft)(record))
        for name in _collections(draft):
            setattr(copy, name, editable(getattr(record, name)))
        return cast(Record, copy)
    return record


@cache
def _collections(draft: Any) -> list[str]:
    return [part.name for part in fields(draft) if getattr(part.type, "__origin__", None) in (list, dict)]


def _refuse(*_: object, **__: object) -> NoReturn:
    raise FrozenInstanceError("A sized network cannot be changed. Change its layout, and design again.")


class _SealedList(list[Any]):
    __setitem__ = __delitem__ = __iadd__ = __imul__ = _refuse
    append = clear = extend = insert = pop = remove = reverse = sort = _refuse

    def __reduce__(self) -> tuple[Any, ...]:
        return _SealedList, (list(self),)


class _SealedDict(dict[str, Any]):
    __setitem__ = __delitem__ = __ior__ = clear = pop = popitem = setdefault = update = _refuse

    def __reduce__(self) -> tuple[Any, ...]:
        return _SealedDict, (dict(self),)


def _sealed_class(draft: type) -> type:
    members = {
        "__slots__": (),
        "__setattr__": _refuse,
        "__delattr__": _refuse,
        "__new__": lambda _, *values, **named: draft(*values, **named),
        "__reduce__": lambda self: (sealed, (editable(self),)),
    }
    return type(draft.__name__, (draft,), members)


_SEALED: dict[type, type] = {draft: _sealed_class(draft) for draft in _RECORDS}
_DRAFTS = {closed: draft for draft, closed in _SEALED.items()}
