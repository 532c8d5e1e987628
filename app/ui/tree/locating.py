"""Finds the row at which to show an item, which may stand in many places."""

from app.formats.item import Item
from app.ui.selection import holder_of
from app.ui.session import Session
from app.ui.tree.nodes import Node


def locate(root: Node, session: Session, item: Item, near: Node | None = None) -> Node | None:
    """Near the given row if it is there, else under the items that use it, else in its flat list."""
    if near and near.place.session is session:
        for node in near.lineage():
            if found := node if node.key == item.id else node.child(item.id):
                return found
    holder = holder_of(session, item)
    top = locate(root, session, holder) if holder else root.child(session)
    if top is None:
        return None
    folder = top.child("Settings" if item.kind.is_settings else item.kind.key)
    return _under_users(top, item) or (folder.child(item.id) if folder else None)


def _under_users(top: Node, item: Item) -> Node | None:
    chain = [item]
    while (node := top.child(chain[-1].id)) is None:
        users = [user for user in chain[-1].users() if user not in chain and not user.kind.has_audio]
        if not users:
            return None
        chain.append(users[0])
    for below in reversed(chain[:-1]):
        node = node.child(below.id) if node else None
    return node
