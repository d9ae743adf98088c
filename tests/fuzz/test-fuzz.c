/* Every fuzz target over its corpus and seeded mutations of it, with any compiler. */
#include "tests/fuzz/fuzz.h"

#define SEED 7
#define MUTATIONS 500
#define MAX_CHANGES 3
#define MAX_SPAN 24

static gint compare_paths(gconstpointer one, gconstpointer other)
{
    return g_strcmp0(*(char *const *)one, *(char *const *)other);
}

/* Of GBytes, in the order of their names, so that the seed alone decides the mutations. */
static GPtrArray *read_corpus(const char *target)
{
    g_autofree char *folder = g_test_build_filename(G_TEST_DIST, "corpus", target, NULL);
    g_autoptr(GDir) listing = g_dir_open(folder, 0, NULL);
    g_autoptr(GPtrArray) paths = g_ptr_array_new_with_free_func(g_free);
    GPtrArray *corpus = g_ptr_array_new_with_free_func((GDestroyNotify)g_bytes_unref);

    g_assert_nonnull(listing);
    for (const char *name; (name = g_dir_read_name(listing)) != NULL;)
        g_ptr_array_add(paths, g_build_filename(folder, name, NULL));
    g_ptr_array_sort(paths, compare_paths);
    for (guint i = 0; i < paths->len; i++) {
        char *bytes;
        gsize length;

        g_assert_true(g_file_get_contents(paths->pdata[i], &bytes, &length, NULL));
        g_ptr_array_add(corpus, g_bytes_new_take(bytes, length));
    }
    g_assert_cmpuint(corpus->len, >, 0);
    return corpus;
}

static gsize up_to(GRand *dice, gsize most)
{
    return (gsize)g_rand_int_range(dice, 0, (gint32)most + 1);
}

static const char *pick(GRand *dice, const GPtrArray *corpus, gsize *length)
{
    return g_bytes_get_data(corpus->pdata[up_to(dice, corpus->len - 1)], length);
}

/* Puts a byte, a piece of the corpus or nothing in the place of a few bytes. */
static void mutate(GRand *dice, const GPtrArray *corpus, GString *input)
{
    const gsize at = up_to(dice, input->len);
    const gsize kind = up_to(dice, 3);
    const gsize cut = up_to(dice, MIN(input->len - at, kind < 2 ? 1 : MAX_SPAN));
    gsize length;
    const char *donor = pick(dice, corpus, &length);
    const gsize from = up_to(dice, length);
    const gsize span = up_to(dice, MIN(length - from, MAX_SPAN));

    g_string_erase(input, (gssize)at, (gssize)cut);
    if (kind == 0)
        g_string_insert_c(input, (gssize)at, (char)up_to(dice, G_MAXUINT8));
    else if (kind != 3)
        g_string_insert_len(input, (gssize)at, donor + from, (gssize)span);
}

/* On a copy with no room to spare, so that ASan sees a read past its end. */
static void run(const FuzzTarget *target, const void *bytes, gsize length)
{
    g_autofree guint8 *exact = g_memdup2(bytes, length);

    target->run(length > 0 ? exact : (const guint8 *)"", length);
}

static void test_target(gconstpointer target)
{
    g_autoptr(GPtrArray) corpus = read_corpus(((const FuzzTarget *)target)->name);
    g_autoptr(GRand) dice = g_rand_new_with_seed(SEED);

    for (guint i = 0; i < corpus->len; i++)
        run(target, g_bytes_get_data(corpus->pdata[i], NULL), g_bytes_get_size(corpus->pdata[i]));
    for (guint i = 0; i < MUTATIONS; i++) {
        gsize length;
        const char *original = pick(dice, corpus, &length);
        g_autoptr(GString) input = g_string_new_len(original, (gssize)length);

        for (gsize left = 1 + up_to(dice, MAX_CHANGES - 1); left > 0; left--)
            mutate(dice, corpus, input);
        run(target, input->str, input->len);
    }
}

int main(int argc, char **argv)
{
    g_test_init(&argc, &argv, NULL);
    for (const FuzzTarget *target = fuzz_targets; target->name != NULL; target++) {
        g_autofree char *path = g_strconcat("/fuzz/", target->name, NULL);

        g_test_add_data_func(path, target, test_target);
    }
    return g_test_run();
}
