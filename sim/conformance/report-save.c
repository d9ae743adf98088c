#include "sim/conformance/report.h"

#include <errno.h>
#include <glib/gstdio.h>
#include <stdio.h>
#include <unistd.h>

static gboolean cannot_write(const char *path, int code, GError **error)
{
    g_set_error(error, G_IO_ERROR, g_io_error_from_errno(code),
                "cannot write the report to '%s': %s; name a file that you may write", path,
                g_strerror(code));
    return FALSE;
}

static gboolean check_path(const char *path, GError **error)
{
    if (!path)
        return TRUE;
    if (g_file_test(path, G_FILE_TEST_IS_DIR))
        return cannot_write(path, EISDIR, error);
    if (g_access(path, W_OK) == 0)
        return TRUE;
    if (errno != ENOENT || !*path)
        return cannot_write(path, errno, error);

    g_autofree char *directory = g_path_get_dirname(path);
    return g_access(directory, W_OK) == 0 || cannot_write(path, errno, error);
}

gboolean acd_sim_report_check_paths(const char *html_path, const char *junit_path, GError **error)
{
    if (html_path && g_strcmp0(html_path, junit_path) == 0)
        return acd_sim_reject_word(error, html_path, "free", "a different file for each report");
    return check_path(html_path, error) && check_path(junit_path, error);
}

/* In place, since a rename would replace a link or a device such as /dev/stdout. */
static gboolean save(const AcdSimReport *report, char *(*format)(const AcdSimReport *),
                     const char *path, GError **error)
{
    if (!path)
        return TRUE;

    g_autofree char *text = format(report);
    FILE *file = fopen(path, "we");
    if (!file)
        return cannot_write(path, errno, error);

    gboolean written = fputs(text, file) >= 0;
    return (fclose(file) == 0 && written) || cannot_write(path, errno, error);
}

gboolean acd_sim_report_save(const AcdSimReport *report, const char *html_path,
                             const char *junit_path, GError **error)
{
    gboolean html_saved = save(report, acd_sim_report_html, html_path, error);

    return save(report, acd_sim_report_junit, junit_path, html_saved ? error : NULL) && html_saved;
}
