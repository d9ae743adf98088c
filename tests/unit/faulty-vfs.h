/*
 * A SQLite VFS over the real one that knows which writes have been synced, and fails on request.
 * Making, renaming and removing a file are taken to last at once.
 */
#pragma once

#include <glib.h>

typedef enum {
    VFS_FAULT_NONE,
    /* As on Linux, what a failed sync covered can still be read, but never reaches the disk. */
    VFS_FAULT_ONCE,
    VFS_FAULT_FOR_GOOD,
    /* Only operations that change a file are counted, and none works from then on. */
    VFS_FAULT_POWER,
} VfsFault;

/* Makes it SQLite's default. It counts every sync, and one in `stride` of other operations. */
void faulty_vfs_install(guint stride);

/* The fault strikes after that many more operations. Only while the store's thread is idle. */
void faulty_vfs_arm(VfsFault fault, guint operations);
gboolean faulty_vfs_has_struck(void);

/*
 * Leaves the folder's files, which must be closed, as a power cut would. Of the sectors that were
 * not synced it keeps none or, given luck, about three in four.
 */
void faulty_vfs_lose_power(const char *folder, GRand *luck);
