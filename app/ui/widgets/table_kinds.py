"""Which table a group of fields gets, by what the item's pictures say of it."""

from collections.abc import Sequence

from app.formats.pictures import KeyMap, Mixer, RowPictures, VelocityLayers
from app.formats.schema.fields import NO_LINK, Field, Link, Number
from app.librarian import arranging
from app.ui.widgets.binding import Binding
from app.ui.widgets.fader_table import FaderTable
from app.ui.widgets.field_models import GroupModel, table_shape
from app.ui.widgets.field_table import FieldTable
from app.ui.widgets.link_table import LinkTable
from app.ui.widgets.mixer import MixerTable
from app.ui.widgets.row_models import LinkRowsModel, RangeRowsModel, ZoneRowsModel
from app.ui.widgets.slot_table import SlotTable


def make_table(binding: Binding, group: str, cells: Sequence[Field]) -> FieldTable:
    """Several items at once get every row, since they do not use the same ones."""
    rows, _ = table_shape(cells, may_turn=False)
    if len(binding.items) > 1:
        return FieldTable(GroupModel(binding, cells), group)
    pictures = binding.pictures()
    for picture in pictures:
        if isinstance(picture, Mixer) and picture.group == group:
            return MixerTable(binding, picture, cells)
        if isinstance(picture, RowPictures) and picture.label == group:
            return FieldTable(GroupModel(binding, cells, may_turn=False), group)
        if isinstance(picture, KeyMap) and group in picture.groups:
            is_by_key = len(rows) == len(picture.slots)
            model = ZoneRowsModel(binding, cells, picture) if is_by_key else RangeRowsModel(binding, cells)
            return FieldTable(model, group)
    slots = [field.key for field in cells if isinstance(field, Number) and field.slot_of]
    if slots and arranging.can_hold(binding.item):
        return SlotTable(GroupModel(binding, cells, may_turn=False), group, slots)
    optional = [field.row for field in cells if isinstance(field, Link) and field.allows(NO_LINK)]
    if optional != rows or not arranging.can_hold(binding.item):
        return FieldTable(GroupModel(binding, cells), group)
    if bands := [band for each in pictures if isinstance(each, VelocityLayers) for band in each.bands]:
        return FaderTable(LinkRowsModel(binding, cells), group, bands)
    return LinkTable(LinkRowsModel(binding, cells), group)
