/* Between edit-xml.c, which reads and splices, and edit-layout.c, which words the changes. */
#pragma once

#include "daemon/rules/edit-xml.h"

#define ACD_XML_SPACE " \t\r\n"

struct AcdXml {
    GString *text;
    /* The UTF-16 or UTF-32 that text was converted from; NULL if it is as it came. */
    const char *wide;
    AcdXmlNode *root;
    GArray *splices;
    gboolean failed;
};

void acd_xml_splice(AcdXml *xml, gsize from, gsize to, const char *text);
