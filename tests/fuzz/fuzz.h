/* Fuzz targets: each takes any bytes, and aborts if a parser breaks one of its promises. */
#pragma once

#include <glib.h>

typedef struct {
    /* Also the name of its folder in corpus/ and of its file in dictionaries/. */
    const char *name;
    void (*run)(const guint8 *bytes, gsize length);
} FuzzTarget;

/* Ends with a NULL name. */
extern const FuzzTarget fuzz_targets[];

void fuzz_number(const guint8 *bytes, gsize length);
void fuzz_at_terminal(const guint8 *bytes, gsize length);
void fuzz_at_modem(const guint8 *bytes, gsize length);
void fuzz_qmi(const guint8 *bytes, gsize length);
void fuzz_config(const guint8 *bytes, gsize length);
void fuzz_rules(const guint8 *bytes, gsize length);
void fuzz_rule_edit(const guint8 *bytes, gsize length);
void fuzz_wav(const guint8 *bytes, gsize length);
void fuzz_sdp(const guint8 *bytes, gsize length);

/* One line of valid UTF-8, not empty, with no control character. */
void assert_printable(const char *message);
void assert_all_printable(const GPtrArray *messages);
void assert_only(const char *text, const char *characters);
