#include "daemon/policy/cause.h"

static AcdCategory category_in_annex_a(guint cause)
{
    switch (cause) {
    case 17:
        return ACD_CATEGORY_BUSY;
    case 18:
    case 19:
    case 34:
    case 41:
    case 42:
    case 44:
    case 47:
        return ACD_CATEGORY_TEMPORARY;
    case 1:
    case 3:
    case 22:
    case 28:
    case 38:
        return ACD_CATEGORY_PERMANENT;
    default:
        return ACD_CATEGORY_NONE;
    }
}

static void test_categories(void)
{
    for (guint cause = 0; cause < 300; cause++)
        g_assert_cmpint(acd_cause_listed_category(cause), ==, category_in_annex_a(cause));
}

static void test_names(void)
{
    g_assert_cmpstr(acd_cause_name(ACD_CAUSE_NONE), ==, "");
    g_assert_cmpstr(acd_cause_name(1), ==, "unassigned number");
    g_assert_cmpstr(acd_cause_name(ACD_CAUSE_USER_BUSY), ==, "user busy");
    g_assert_cmpstr(acd_cause_name(ACD_CAUSE_MAX), ==, "interworking, unspecified");
    g_assert_cmpstr(acd_cause_name(2), ==, "unknown cause");
    g_assert_cmpstr(acd_cause_name(ACD_CAUSE_MAX + 1), ==, "unknown cause");
}

int main(int argc, char **argv)
{
    g_test_init(&argc, &argv, NULL);
    g_test_add_func("/cause/categories", test_categories);
    g_test_add_func("/cause/names", test_names);
    return g_test_run();
}
