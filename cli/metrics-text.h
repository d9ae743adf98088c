/* A set of metrics, built as the JSON value and then written in Prometheus's text format. */
#pragma once

#include <json-glib/json-glib.h>

/* Returns its samples, which the set owns. A name that ends in _total is a counter's. */
JsonArray *acd_metric_add(JsonObject *metrics, const char *name, const char *help);

/* After the value come the names and values of labels in turn. */
void acd_metric_sample(JsonArray *samples, double value, ...) G_GNUC_NULL_TERMINATED;

char *acd_metrics_to_text(JsonObject *metrics);
