#include "case/tree.h"

#include <string.h>

#include "base/names.h"

PetscErrorCode QvNodeCreate(QvPool *pool, QvNodeKind kind, QvOrigin origin, QvNode **node) {
  PetscCall(QvPoolNew(pool, 1, node));
  **node = (QvNode){.kind = kind, .text = "", .origin = origin, .key_origin = origin};
  return 0;
}

void QvNodeAppend(QvNode *parent, const char *key, QvNode *child) {
  child->key  = key;
  child->next = NULL;
  if (parent->last) parent->last->next = child;
  else parent->first = child;
  parent->last = child;
  parent->count++;
}

void QvNodeRemove(QvNode *parent, const QvNode *child) {
  QvNode *previous = NULL;

  for (QvNode *node = parent->first; node != child; node = node->next) previous = node;
  if (previous) previous->next = child->next;
  else parent->first = child->next;
  if (parent->last == child) parent->last = previous;
  parent->count--;
}

PetscErrorCode QvNodeCopy(QvPool *pool, const QvNode *node, QvNode **copy) {
  PetscCall(QvPoolNew(pool, 1, copy));
  **copy = (QvNode){.kind = node->kind, .text = node->text, .origin = node->origin, .key_origin = node->key_origin};
  QV_FOR_EACH (child, node) {
    QvNode *own;

    PetscCall(QvNodeCopy(pool, child, &own));
    QvNodeAppend(*copy, child->key, own);
  }
  return 0;
}

void QvNodeAssign(QvNode *node, const QvNode *value) {
  const QvNode old = *node;

  *node            = *value;
  node->key        = old.key;
  node->key_origin = old.key_origin;
  node->next       = old.next;
}

QvNode *QvNodeFind(const QvNode *map, const char *key) {
  QvNode *similar = NULL;

  if (!map || map->kind != QV_NODE_MAP) return NULL;
  QV_FOR_EACH (entry, map) {
    if (!strcmp(entry->key, key)) return entry;
    if (QvNamesMatch(entry->key, key)) similar = entry;
  }
  return similar;
}

PetscErrorCode QvNodeMakeList(QvPool *pool, QvNode *node) {
  QvNode *entry;

  if (!node || node->kind == QV_NODE_LIST) return 0;
  PetscCall(QvNodeCreate(pool, QV_NODE_EMPTY, node->origin, &entry));
  QvNodeAssign(entry, node);
  QvNodeAssign(node, &(QvNode){.kind = QV_NODE_LIST, .text = "", .origin = node->origin});
  if (entry->kind != QV_NODE_EMPTY) QvNodeAppend(node, NULL, entry);
  return 0;
}
