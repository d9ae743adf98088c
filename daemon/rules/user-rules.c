#include "daemon/rules/user-rules.h"

#include "common/text.h"
#include "daemon/policy/number.h"
#include "daemon/policy/rule-index.h"
#include "daemon/rules/reloader.h"
#include "daemon/rules/rule-version.h"

#include <dirent.h>
#include <errno.h>
#include <string.h>
#include <sys/stat.h>

#define MAX_PATH_CHARS 4096
#define MAX_LOGGED_PER_READING 50
/* The coarsest step of a file system's times. A second write within it may leave no trace. */
#define TIME_STEP_S 2

/* Tells without reading it that a file is unchanged. All zero if it cannot. */
typedef struct {
    guint64 device;
    guint64 inode;
    gint64 size;
    gint64 changed_s;
    gint64 changed_ns;
} Stamp;

typedef struct {
    char *name;
    /* NULL if the name is no user's. */
    char *id;
    AcdRuleVersion *version;
    Stamp stamp;
    /* Why the file may not be used, whatever it holds; else NULL. */
    char *name_problem;
} Document;

/* The folder as one reading found it. Not changed afterwards. */
typedef struct {
    GHashTable *by_name;
    AcdRuleIndex *by_id;
    /* Why the folder cannot be listed; else NULL. */
    char *problem;
    /* No listing has worked yet, so anyone may have a document. */
    gboolean unknown;
    gboolean differs;
    /* What is new in this reading, for the log. */
    GPtrArray *news;
} Listing;

struct AcdUserRules {
    char *folder;
    AcdCountry home;
    AcdUserRulesChanged changed;
    gpointer data;
    AcdReloader *reloader;
    Listing *current;
    /* From load() to apply(). */
    Listing *loaded;
};

static void free_document(gpointer data)
{
    Document *document = data;

    g_clear_pointer(&document->version, acd_rule_version_unref);
    g_free(document->name);
    g_free(document->id);
    g_free(document->name_problem);
    g_free(document);
}

static Listing *new_listing(void)
{
    Listing *listing = g_new0(Listing, 1);

    listing->by_name = g_hash_table_new_full(g_str_hash, g_str_equal, NULL, free_document);
    listing->by_id = acd_rule_index_new();
    listing->news = g_ptr_array_new_with_free_func(g_free);
    return listing;
}

static void free_listing(Listing *listing)
{
    g_hash_table_unref(listing->by_name);
    acd_rule_index_free(listing->by_id);
    g_ptr_array_unref(listing->news);
    g_free(listing->problem);
    g_free(listing);
}

static char *shown_path(const AcdUserRules *users, const char *name)
{
    g_autofree char *path = g_build_filename(users->folder, name, NULL);

    return acd_text_printable(path, MAX_PATH_CHARS);
}

/* The message starts with the document's path, which holds the user's number. */
static void add_news(const AcdUserRules *users, const Document *document, const char *message)
{
    g_autofree char *path = shown_path(users, document->name);
    g_autofree char *masked = document->id != NULL ? acd_number_mask(document->id) : g_strdup("…");
    const char *rest = g_str_has_prefix(message, path) ? message + strlen(path) : ": is bad";

    g_ptr_array_add(users->loaded->news,
                    g_strdup_printf("%s/%s.xml%s", users->folder, masked, rest));
}

static Document *add_document(const AcdUserRules *users, const char *name)
{
    g_autofree char *user = g_strndup(name, (gsize)(strrchr(name, '.') - name));
    Document *document = g_new0(Document, 1);
    AcdNumber number;

    document->name = g_strdup(name);
    if (acd_number_parse(user, &number, NULL)) {
        document->id = g_strdup(number.id);
    } else {
        g_autofree char *path = shown_path(users, name);

        document->name_problem =
            g_strconcat(path, ": not used; name it NUMBER.xml or USER@HOST.xml", NULL);
    }
    g_hash_table_insert(users->loaded->by_name, document->name, document);
    return document;
}

static Stamp take_stamp(const char *path)
{
    struct stat status;

    if (stat(path, &status) != 0 ||
        status.st_ctim.tv_sec + TIME_STEP_S >= g_get_real_time() / G_USEC_PER_SEC)
        return (Stamp){0};
    return (Stamp){status.st_dev, status.st_ino, status.st_size, status.st_ctim.tv_sec,
                   status.st_ctim.tv_nsec};
}

static void read_document(const AcdUserRules *users, AcdRuleWatch *watch, const char *name)
{
    g_autofree char *path = g_build_filename(users->folder, name, NULL);
    const Document *old = g_hash_table_lookup(users->current->by_name, name);
    Document *document = add_document(users, name);

    if (document->id == NULL)
        return;
    if (g_file_test(path, G_FILE_TEST_IS_SYMLINK))
        acd_rule_watch_file(watch, path);
    document->stamp = take_stamp(path);
    if (old != NULL && old->version->problem == NULL && old->stamp.inode != 0 &&
        memcmp(&old->stamp, &document->stamp, sizeof(Stamp)) == 0)
        document->version = acd_rule_version_ref(old->version);
    else
        document->version = acd_rule_version_read(path, old != NULL ? old->version : NULL);
    /* It went after it was listed. */
    if (document->version->missing)
        g_hash_table_remove(users->loaded->by_name, name);
}

/* Returns 0, or the errno that ended it. */
static int read_folder(const AcdUserRules *users, AcdRuleWatch *watch)
{
    DIR *folder = opendir(users->folder);
    const struct dirent *entry = NULL;

    if (folder == NULL)
        return errno;
    while (errno = 0, (entry = readdir(folder)) != NULL) {
        /* A name can come twice if the file is replaced meanwhile. */
        if (acd_rule_watch_is_document(entry->d_name) &&
            !g_hash_table_contains(users->loaded->by_name, entry->d_name))
            read_document(users, watch, entry->d_name);
    }

    const int number = errno;

    closedir(folder);
    return number;
}

/* Carries over the documents that this reading lacks, and tells whether there were any. */
static gboolean keep_the_gone(const AcdUserRules *users)
{
    GHashTableIter iterator;
    gpointer value = NULL;
    gboolean kept = FALSE;

    g_hash_table_iter_init(&iterator, users->current->by_name);
    while (g_hash_table_iter_next(&iterator, NULL, &value)) {
        const Document *old = value;

        if (old->id != NULL && !g_hash_table_contains(users->loaded->by_name, old->name)) {
            add_document(users, old->name)->version = acd_rule_version_ref(old->version);
            kept = TRUE;
        }
    }
    return kept;
}

static void note_changes(const AcdUserRules *users, const Document *document)
{
    const Document *old = g_hash_table_lookup(users->current->by_name, document->name);
    const AcdRuleVersion *version = document->version;

    if (g_strcmp0(document->name_problem, old != NULL ? old->name_problem : NULL) != 0) {
        users->loaded->differs = TRUE;
        if (document->name_problem != NULL)
            add_news(users, document, document->name_problem);
    }
    if (version == NULL || (old != NULL && old->version == version))
        return;
    users->loaded->differs = TRUE;
    if (version->problem != NULL) {
        add_news(users, document, version->problem);
        return;
    }

    const GPtrArray *warnings = acd_rules_warnings(version->rules);

    for (guint i = 0; i < warnings->len; i++)
        add_news(users, document, warnings->pdata[i]);
}

static void note_namesake(const AcdUserRules *users, Document *document)
{
    g_autoptr(GPtrArray) same = g_ptr_array_new();

    acd_rule_index_find(users->loaded->by_id, document->id, users->home, same);
    if (same->pdata[0] != document) {
        g_autofree char *path = shown_path(users, document->name);

        document->name_problem = g_strconcat(
            path, ": another document is for this user in another spelling; keep only one", NULL);
    }
}

static int compare_documents(gconstpointer a, gconstpointer b)
{
    return strcmp(((const Document *)a)->name, ((const Document *)b)->name);
}

static void index_documents(const AcdUserRules *users)
{
    Listing *listing = users->loaded;
    g_autoptr(GList) documents =
        g_list_sort(g_hash_table_get_values(listing->by_name), compare_documents);

    for (const GList *at = documents; at != NULL; at = at->next) {
        Document *document = at->data;

        if (document->id != NULL)
            acd_rule_index_add(listing->by_id, document->id, document);
    }
    acd_rule_index_seal(listing->by_id);
    for (const GList *at = documents; at != NULL; at = at->next) {
        Document *document = at->data;

        if (document->id != NULL)
            note_namesake(users, document);
        note_changes(users, document);
    }
}

static gboolean load(gpointer data, AcdRuleWatch *watch, gboolean gone_is_final)
{
    AcdUserRules *users = data;
    Listing *listing = users->loaded = new_listing();
    gboolean settled = TRUE;

    acd_rule_watch_folder(watch, users->folder);

    const int number = read_folder(users, watch);

    if (number != 0 && number != ENOENT) {
        listing->problem =
            g_strdup_printf("%s: cannot be listed: %s", users->folder, g_strerror(number));
        listing->unknown = users->current->unknown;
        keep_the_gone(users);
    } else if (!gone_is_final) {
        settled = !keep_the_gone(users);
    }
    listing->differs = g_strcmp0(listing->problem, users->current->problem) != 0;
    if (listing->differs && listing->problem != NULL)
        g_ptr_array_add(listing->news, g_strdup(listing->problem));
    listing->differs |=
        g_hash_table_size(listing->by_name) != g_hash_table_size(users->current->by_name);
    index_documents(users);
    return settled;
}

static void apply(gpointer data)
{
    AcdUserRules *users = data;
    GPtrArray *news = users->loaded->news;

    free_listing(users->current);
    users->current = g_steal_pointer(&users->loaded);
    for (guint i = 0; i < MIN(news->len, MAX_LOGGED_PER_READING); i++)
        g_message("%s", (const char *)news->pdata[i]);
    if (news->len > MAX_LOGGED_PER_READING)
        g_message("%s: %u more problems and warnings are not shown", users->folder,
                  news->len - MAX_LOGGED_PER_READING);
    g_ptr_array_set_size(news, 0);
    if (users->current->differs && users->changed != NULL)
        users->changed(users->data);
}

AcdUserRules *acd_user_rules_read(const char *folder, AcdCountry home)
{
    static const AcdReloaderSteps steps = {load, apply};
    AcdUserRules *users = g_new0(AcdUserRules, 1);

    users->folder = g_strdup(folder);
    users->home = home;
    users->current = new_listing();
    users->current->unknown = TRUE;
    users->reloader = acd_reloader_new(folder, &steps, users);
    return users;
}

void acd_user_rules_watch(AcdUserRules *users, AcdUserRulesChanged changed, gpointer data)
{
    users->changed = changed;
    users->data = data;
    acd_reloader_start(users->reloader);
}

AcdUserRules *acd_user_rules_new(const char *folder, AcdCountry home, AcdUserRulesChanged changed,
                                 gpointer data)
{
    AcdUserRules *users = acd_user_rules_read(folder, home);

    acd_user_rules_watch(users, changed, data);
    return users;
}

void acd_user_rules_reload(AcdUserRules *users, void (*done)(gpointer data), gpointer data)
{
    acd_reloader_reload(users->reloader, done, data);
}

void acd_user_rules_free(AcdUserRules *users)
{
    acd_reloader_free(users->reloader);
    g_clear_pointer(&users->loaded, free_listing);
    free_listing(users->current);
    g_free(users->folder);
    g_free(users);
}

AcdUserDocument acd_user_rules_lookup(const AcdUserRules *users, const char *id)
{
    const Listing *listing = users->current;
    g_autoptr(GPtrArray) same = g_ptr_array_new();

    if (!acd_rule_index_find(listing->by_id, id, users->home, same))
        return listing->unknown ? (AcdUserDocument){ACD_USER_BAD_DOCUMENT, NULL, listing->problem}
                                : (AcdUserDocument){ACD_USER_NO_DOCUMENT, NULL, NULL};

    const Document *best = same->pdata[0];

    for (guint i = 1; i < same->len && strcmp(best->id, id) != 0; i++) {
        const Document *other = same->pdata[i];

        if (strcmp(other->id, id) == 0)
            best = other;
    }
    return (AcdUserDocument){
        .state = best->version->rules != NULL ? ACD_USER_HAS_RULES : ACD_USER_BAD_DOCUMENT,
        .rules = best->version->rules,
        .problem = best->version->problem,
    };
}

static int compare_strings(gconstpointer a, gconstpointer b)
{
    return strcmp(*(const char *const *)a, *(const char *const *)b);
}

GStrv acd_user_rules_problems(const AcdUserRules *users)
{
    GPtrArray *problems = g_ptr_array_new();
    GHashTableIter iterator;
    gpointer value = NULL;

    if (users->current->problem != NULL)
        g_ptr_array_add(problems, g_strdup(users->current->problem));
    g_hash_table_iter_init(&iterator, users->current->by_name);
    while (g_hash_table_iter_next(&iterator, NULL, &value)) {
        const Document *document = value;

        if (document->name_problem != NULL)
            g_ptr_array_add(problems, g_strdup(document->name_problem));
        if (document->version != NULL && document->version->problem != NULL)
            g_ptr_array_add(problems, g_strdup(document->version->problem));
    }
    g_ptr_array_sort(problems, compare_strings);
    g_ptr_array_add(problems, NULL);
    return (GStrv)g_ptr_array_free(problems, FALSE);
}
