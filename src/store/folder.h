/// @file
/// The folder OUT.h5.parts, where a run keeps its lock, its part files and the next state of OUT.h5. For one rank.
#ifndef QUAVER_STORE_FOLDER_H
#define QUAVER_STORE_FOLDER_H

#include "base/log.h"

enum { QV_PART_NAME_SIZE = 320 };

typedef struct {
  char path[PETSC_MAX_PATH_LEN];  ///< Of the result, with a symbolic link followed
  char name[PETSC_MAX_PATH_LEN + 8], next[PETSC_MAX_PATH_LEN + 16];
  char stamp[32];  ///< Tells this run's part files from those of the result that it replaces
  int  lock;       ///< -1 while the folder is not claimed
} QvFolder;

/// Make the folder and lock it against other runs. The lock ends with the process, however that ends.
PetscErrorCode QvFolderClaim(const char *path, const QvLog *log, QvFolder *folder);

/// Give `next` the result's name.
PetscErrorCode QvFolderPublish(const QvFolder *folder, PetscBool durable);

/// Remove the part files but those that are named.
void QvFolderSweep(const QvFolder *folder, PetscInt count, const char *const kept[]);

/// Unlock the folder, and remove it if it holds no parts.
void QvFolderRelease(QvFolder *folder);

/// Whether a run is writing the result.
PetscBool QvFolderIsBusy(const char *path);

/// A part's name is its path from the folder that holds the result.
void      QvFolderNamePart(const QvFolder *folder, int number, char part[QV_PART_NAME_SIZE]);
PetscBool QvFolderOwnsPart(const QvFolder *folder, const char *part);

/// Point `part` into the result's own folder if it is there, as after both were renamed or copied.
void QvPartRelocate(const char *path, char part[QV_PART_NAME_SIZE]);

/// As open(), for a part of the result at `path`.
int QvPartOpen(const char *path, const char *part, int flags);

/// What follows the last slash of a path.
const char *QvBaseName(const char *path);

#endif  // QUAVER_STORE_FOLDER_H
