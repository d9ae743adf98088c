#include "daemon/rules/rule-read.h"

#include "common/text.h"

#include <errno.h>
#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#define MAX_PATH_CHARS 4096

static GBytes *fail(GError **error, GFileError code, const char *path, const char *cause)
{
    g_autofree char *shown = acd_text_printable(path, MAX_PATH_CHARS);

    g_set_error(error, G_FILE_ERROR, code, "%s: %s", shown, cause);
    return NULL;
}

static GBytes *fail_with_errno(GError **error, const char *path, int number)
{
    g_autofree char *cause = g_strconcat("cannot be read: ", g_strerror(number), NULL);

    return fail(error, g_file_error_from_errno(number), path, cause);
}

static GBytes *read_open_file(int fd, const char *path, GError **error)
{
    g_autoptr(GString) content = g_string_new(NULL);
    char block[16384];
    struct stat status;

    if (fstat(fd, &status) != 0)
        return fail_with_errno(error, path, errno);
    if (!S_ISREG(status.st_mode))
        return fail(error, G_FILE_ERROR_INVAL, path, "not a regular file");
    /* The file may grow while it is read. */
    while (MAX((guint64)status.st_size, content->len) <= ACD_SIMSERVS_MAX_BYTES) {
        const gssize count = read(fd, block, sizeof block);

        if (count == 0)
            return g_string_free_to_bytes(g_steal_pointer(&content));
        if (count > 0)
            g_string_append_len(content, block, count);
        else if (errno != EINTR)
            return fail_with_errno(error, path, errno);
    }
    return fail(error, G_FILE_ERROR_FAILED, path,
                "the document is larger than " G_STRINGIFY(ACD_SIMSERVS_MAX_MIB) " MiB");
}

GBytes *acd_rule_read_bytes(const char *path, GError **error)
{
    const int fd = open(path, O_RDONLY | O_CLOEXEC | O_NOCTTY | O_NONBLOCK);

    if (fd < 0) {
        const int number = errno;

        /* Someone meant there to be rules, so this is not the same as no file. */
        if (number == ENOENT && g_file_test(path, G_FILE_TEST_IS_SYMLINK))
            return fail(error, G_FILE_ERROR_FAILED, path, "a link to a file that is missing");
        return fail_with_errno(error, path, number);
    }

    GBytes *content = read_open_file(fd, path, error);

    close(fd);
    return content;
}

AcdRules *acd_rule_read(const char *path, GError **error)
{
    g_autoptr(GBytes) content = acd_rule_read_bytes(path, error);

    return content != NULL ? acd_simservs_parse(path, content, error) : NULL;
}
