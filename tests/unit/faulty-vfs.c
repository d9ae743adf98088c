#include "tests/unit/faulty-vfs.h"

#include <errno.h>
#include <glib/gstdio.h>
#include <sqlite3.h>
#include <string.h>
#include <unistd.h>

#define SECTOR_BYTES 512

typedef enum {
    LOOKING,
    CHANGING,
    SYNCING
} Operation;

typedef struct {
    guint offset;
    /* 0 cuts the file off at the offset. */
    guint length;
    guint8 bytes[SECTOR_BYTES];
} Change;

typedef struct {
    GByteArray *on_disk;
    /* Of Change. */
    GArray *unsynced;
} Image;

/* Follows the real VFS's part of an open file. */
typedef struct {
    const sqlite3_io_methods *real;
    sqlite3_io_methods methods;
    Image *image;
} Shim;

static sqlite3_vfs *real_vfs;
/* Inode to Image, since the store renames files behind SQLite's back. */
static GHashTable *images;
static VfsFault armed;
static guint one_in;
static guint others;
static guint countdown;
static gboolean struck;

static gboolean fails(Operation operation)
{
    if (armed == VFS_FAULT_NONE)
        return FALSE;
    if (struck)
        return armed != VFS_FAULT_ONCE;
    if (operation == LOOKING && armed == VFS_FAULT_POWER)
        return FALSE;
    if (operation == SYNCING || ++others % one_in == 0)
        struck = countdown-- == 0;
    return struck;
}

static void resize(GByteArray *bytes, guint size)
{
    const guint before = bytes->len;

    g_byte_array_set_size(bytes, size);
    if (size > before)
        memset(bytes->data + before, 0, size - before);
}

static void write_back(Image *image, GRand *luck)
{
    for (guint i = 0; i < image->unsynced->len; i++) {
        const Change *change = &g_array_index(image->unsynced, Change, i);
        const guint end = change->offset + change->length;

        if (luck != NULL && g_rand_int_range(luck, 0, 4) == 0)
            continue;
        if (change->length == 0 || end > image->on_disk->len)
            resize(image->on_disk, end);
        if (change->length > 0)
            memcpy(image->on_disk->data + change->offset, change->bytes, change->length);
    }
    g_array_set_size(image->unsynced, 0);
}

static void image_free(gpointer data)
{
    Image *image = data;

    g_byte_array_unref(image->on_disk);
    g_array_unref(image->unsynced);
    g_free(image);
}

static gint64 inode_of(const char *path)
{
    GStatBuf status;

    g_assert_no_errno(g_stat(path, &status));
    return (gint64)status.st_ino;
}

static Image *image_of(const char *path, gboolean is_new)
{
    const gint64 inode = inode_of(path);
    Image *image = g_hash_table_lookup(images, &inode);
    char *content = NULL;
    gsize length = 0;

    if (image != NULL && !is_new)
        return image;
    g_assert_true(g_file_get_contents(path, &content, &length, NULL));
    image = g_new(Image, 1);
    image->on_disk = g_byte_array_new_take((guint8 *)content, length);
    image->unsynced = g_array_new(FALSE, FALSE, sizeof(Change));
    g_hash_table_insert(images, g_memdup2(&inode, sizeof inode), image);
    return image;
}

static Shim *shim_of(sqlite3_file *file)
{
    return (Shim *)((char *)file + real_vfs->szOsFile);
}

static int read_file(sqlite3_file *file, void *bytes, int length, sqlite3_int64 offset)
{
    return fails(LOOKING) ? SQLITE_IOERR_READ
                          : shim_of(file)->real->xRead(file, bytes, length, offset);
}

static int write_file(sqlite3_file *file, const void *bytes, int length, sqlite3_int64 offset)
{
    if (fails(CHANGING))
        return SQLITE_IOERR_WRITE;
    for (guint done = 0; done < (guint)length;) {
        Change change = {.offset = (guint)offset + done};

        change.length = MIN((guint)length - done, SECTOR_BYTES - change.offset % SECTOR_BYTES);
        memcpy(change.bytes, (const char *)bytes + done, change.length);
        g_array_append_val(shim_of(file)->image->unsynced, change);
        done += change.length;
    }
    return shim_of(file)->real->xWrite(file, bytes, length, offset);
}

static int truncate_file(sqlite3_file *file, sqlite3_int64 size)
{
    const Change change = {.offset = (guint)size};

    if (fails(CHANGING))
        return SQLITE_IOERR_TRUNCATE;
    g_array_append_val(shim_of(file)->image->unsynced, change);
    return shim_of(file)->real->xTruncate(file, size);
}

static int sync_file(sqlite3_file *file, int flags)
{
    Image *image = shim_of(file)->image;

    if (!fails(SYNCING)) {
        write_back(image, NULL);
        return SQLITE_OK;
    }
    if (armed != VFS_FAULT_POWER)
        g_array_set_size(image->unsynced, 0);
    return SQLITE_IOERR_FSYNC;
}

/* The store syncs its folder itself. This takes the C library's place. */
int fsync(int fd)
{
    errno = EIO;
    return fails(SYNCING) ? -1 : 0;
}

static int measure_file(sqlite3_file *file, sqlite3_int64 *size)
{
    return fails(LOOKING) ? SQLITE_IOERR_FSTAT : shim_of(file)->real->xFileSize(file, size);
}

static int lock_file(sqlite3_file *file, int level)
{
    return fails(LOOKING) ? SQLITE_IOERR_LOCK : shim_of(file)->real->xLock(file, level);
}

static int map_index(sqlite3_file *file, int page, int size, int extend, void volatile **memory)
{
    return fails(LOOKING) ? SQLITE_IOERR_SHMMAP
                          : shim_of(file)->real->xShmMap(file, page, size, extend, memory);
}

/* Claiming the log's reserve in each of thousands of runs would only take time. */
static int control_file(sqlite3_file *file, int operation, void *argument)
{
    return operation == SQLITE_FCNTL_SIZE_HINT
               ? SQLITE_OK
               : shim_of(file)->real->xFileControl(file, operation, argument);
}

static int open_file(sqlite3_vfs *vfs, const char *path, sqlite3_file *file, int flags, int *got)
{
    const gboolean is_new = g_access(path, F_OK) != 0;

    file->pMethods = NULL;
    if (fails(is_new ? CHANGING : LOOKING))
        return SQLITE_CANTOPEN;

    const int status = real_vfs->xOpen(real_vfs, path, file, flags, got);
    Shim *shim = shim_of(file);

    if (status != SQLITE_OK)
        return status;
    *shim = (Shim){file->pMethods, *file->pMethods, image_of(path, is_new)};
    shim->methods.xRead = read_file;
    shim->methods.xWrite = write_file;
    shim->methods.xTruncate = truncate_file;
    shim->methods.xSync = sync_file;
    shim->methods.xFileSize = measure_file;
    shim->methods.xLock = lock_file;
    shim->methods.xFileControl = control_file;
    if (shim->real->xShmMap != NULL)
        shim->methods.xShmMap = map_index;
    file->pMethods = &shim->methods;
    return SQLITE_OK;
}

static int delete_file(sqlite3_vfs *vfs, const char *path, int sync_folder)
{
    return fails(CHANGING) ? SQLITE_IOERR_DELETE : real_vfs->xDelete(real_vfs, path, FALSE);
}

static int access_file(sqlite3_vfs *vfs, const char *path, int flags, int *result)
{
    return fails(LOOKING) ? SQLITE_IOERR_ACCESS : real_vfs->xAccess(real_vfs, path, flags, result);
}

void faulty_vfs_install(guint stride)
{
    static sqlite3_vfs vfs;

    one_in = stride;
    real_vfs = sqlite3_vfs_find(NULL);
    images = g_hash_table_new_full(g_int64_hash, g_int64_equal, g_free, image_free);
    vfs = *real_vfs;
    vfs.zName = "faulty";
    vfs.szOsFile += (int)sizeof(Shim);
    vfs.xOpen = open_file;
    vfs.xDelete = delete_file;
    vfs.xAccess = access_file;
    g_assert_cmpint(sqlite3_vfs_register(&vfs, TRUE), ==, SQLITE_OK);
}

void faulty_vfs_arm(VfsFault fault, guint operations)
{
    armed = fault;
    countdown = operations;
    others = 0;
    struck = FALSE;
}

gboolean faulty_vfs_has_struck(void)
{
    return struck;
}

void faulty_vfs_lose_power(const char *folder, GRand *luck)
{
    g_autoptr(GDir) entries = g_dir_open(folder, 0, NULL);

    for (const char *name = NULL; (name = g_dir_read_name(entries)) != NULL;) {
        /* SQLite maps the log's index, and builds it anew when it opens the store. */
        if (g_str_has_suffix(name, "-shm"))
            continue;

        g_autofree char *path = g_build_filename(folder, name, NULL);
        Image *image = image_of(path, FALSE);

        if (luck != NULL)
            write_back(image, luck);
        g_assert_true(g_file_set_contents_full(path, (const char *)image->on_disk->data,
                                               image->on_disk->len, G_FILE_SET_CONTENTS_NONE, 0600,
                                               NULL));
    }
    g_hash_table_remove_all(images);
}
