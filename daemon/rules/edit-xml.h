/* An XML text that is changed by splicing, so that every other byte stays as it was. */
#pragma once

#include "daemon/policy/simservs.h"

/* In a fragment these stand for whatever prefix the document gives each namespace. */
#define ACD_XML_POLICY "\001"
#define ACD_XML_SERVICE "\002"

typedef struct AcdXmlNode AcdXmlNode;
struct AcdXmlNode {
    char *uri; /* "" for none. */
    char *name;
    GStrv attributes;     /* Names and trimmed values in turn, as they come in the tag. */
    GHashTable *bindings; /* Those it declares, from prefix to URI; may be NULL. */
    GString *text;
    AcdXmlNode *parent;
    GPtrArray *children;
    /* Offsets of each tag and of what follows it. For <a/> the last three are equal. */
    gsize start, content, close, end;
};

typedef struct AcdXml AcdXml;

/* For a text that simservs.h has accepted, which bounds it. NULL if it cannot be spliced. */
AcdXml *acd_xml_new(GBytes *text);
void acd_xml_free(AcdXml *xml);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(AcdXml, acd_xml_free)

/* In the encoding that it came in. NULL if a change would have left it ill-formed. */
GBytes *acd_xml_bytes(const AcdXml *xml);

const AcdXmlNode *acd_xml_root(const AcdXml *xml);
/* By its local name: the reader has checked the namespaces. */
gboolean acd_xml_is(const AcdXmlNode *node, const char *name);
/* The first of that name, or NULL; also when node is NULL. */
const AcdXmlNode *acd_xml_child(const AcdXmlNode *node, const char *name);
const char *acd_xml_attribute(const AcdXmlNode *node, const char *name);

/*
 * Changes are queued, and must not overlap. A fragment has a line for each tag, indented by tabs,
 * and is laid out as its neighbours are. It goes last if before is NULL.
 */
void acd_xml_insert(AcdXml *xml, const AcdXmlNode *parent, const AcdXmlNode *before,
                    const char *fragment);
void acd_xml_remove(AcdXml *xml, const AcdXmlNode *node);
/* The attribute must be there. */
void acd_xml_set_attribute(AcdXml *xml, const AcdXmlNode *node, const char *name,
                           const char *value);

/* Makes the queued changes, after which no earlier node is valid. */
void acd_xml_commit(AcdXml *xml);
