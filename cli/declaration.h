/* The supplier's PICS/PIXIT statement, before it is printed as text or as JSON. */
#pragma once

#include <glib.h>

/* Whose word a statement is. */
typedef enum {
    ACD_SOURCE_STANDARD,
    /* Believed to be the standard's, but not checked against its text. */
    ACD_SOURCE_RECALLED,
    /* A value or a means that the standard leaves to the supplier. */
    ACD_SOURCE_DECLARED,
    ACD_SOURCE_OURS,
} AcdSource;

typedef struct {
    const char *section;
    AcdSource source;
    char *text;
} AcdStatement;

typedef struct {
    /* Of AcdStatement, with those of a section together. */
    GArray *statements;
    /* The names of the ways to dial that are on, as static strings. */
    GPtrArray *methods;
    /* The one being written. */
    const char *section;
} AcdDeclaration;

/* `facts` holds the reply to GetSettings and the manager's properties. */
AcdDeclaration *acd_declaration_new(GVariant *facts);
void acd_declaration_free(AcdDeclaration *declaration);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(AcdDeclaration, acd_declaration_free)
