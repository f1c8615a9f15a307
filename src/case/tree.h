/// @file
/// A YAML document as a tree whose nodes know where they were written. All its memory belongs to a pool.
#ifndef QUAVER_CASE_TREE_H
#define QUAVER_CASE_TREE_H

#include "base/buffer.h"
#include "base/error.h"

enum { QV_MAX_TREE_DEPTH = 32 };

typedef enum { QV_NODE_EMPTY, QV_NODE_SCALAR, QV_NODE_LIST, QV_NODE_MAP } QvNodeKind;

typedef struct QvNode QvNode;
struct QvNode {
  QvNodeKind  kind;
  const char *key;   ///< In a map; else NULL
  const char *text;  ///< Of a scalar; else ""
  QvOrigin    origin, key_origin;
  PetscInt    count;
  QvNode     *first, *last, *next;
};

#define QV_FOR_EACH(child, parent) for (QvNode * (child) = (parent) ? (parent)->first : NULL; (child); (child) = (child)->next)

/// Parse clean UTF-8. Aliases and merge keys are expanded, and tabs become spaces. Unless `is_file`, origins have no line.
PetscErrorCode QvTreeParse(QvPool *pool, const char *text, const char *file, PetscBool is_file, QvNode **root);

PetscErrorCode QvNodeCreate(QvPool *pool, QvNodeKind kind, QvOrigin origin, QvNode **node);
void           QvNodeAppend(QvNode *parent, const char *key, QvNode *child);
void           QvNodeRemove(QvNode *parent, const QvNode *child);

/// A copy of a node and all below it, which shares their texts.
PetscErrorCode QvNodeCopy(QvPool *pool, const QvNode *node, QvNode **copy);

/// Give `node` the value of `value`, and keep its key and its place.
void QvNodeAssign(QvNode *node, const QvNode *value);

/// The entry of a map with this key, or else with it in another letter case; NULL if there is none, or if `map` is NULL or no map.
QvNode *QvNodeFind(const QvNode *map, const char *key);

/// Make a list of a node that is none: of one entry, or of none if the node is empty.
PetscErrorCode QvNodeMakeList(QvPool *pool, QvNode *node);

/// Append the tree as YAML.
PetscErrorCode QvTreeWrite(const QvNode *root, QvBuffer *text);

/// Append a text that is the same for trees that differ only in the order of keys or the spelling of numbers. The nodes in `skipped`,
/// of which some may be NULL, are left out.
PetscErrorCode QvTreeIdentify(const QvNode *root, PetscInt num_skipped, const QvNode *const skipped[], QvBuffer *text);

#endif  // QUAVER_CASE_TREE_H
