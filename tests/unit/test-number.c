#include "daemon/policy/number.h"

#include <string.h>

static AcdNumber parse(const char *text)
{
    g_autoptr(GError) error = NULL;
    AcdNumber number;

    if (!acd_number_parse(text, &number, &error))
        g_error("\"%s\" was refused: %s", text, error->message);
    return number;
}

static void assert_refused(const char *text, AcdNumberError code, const char *words)
{
    g_autoptr(GError) error = NULL;
    AcdNumber number;

    if (acd_number_parse(text, &number, &error))
        g_error("\"%s\" was read as %s", text, number.id);
    g_assert_error(error, ACD_NUMBER_ERROR, (int)code);
    if (strstr(error->message, words) == NULL)
        g_error("\"%s\" gave \"%s\", without \"%s\"", text, error->message, words);
    /* The PIN of these tests. */
    g_assert_null(strstr(error->message, "4321"));
}

static void test_phone_numbers(void)
{
    static const struct {
        const char *text;
        const char *id;
        /* NULL: as the id. */
        const char *digits;
        const char *tones;
    } cases[] = {
        {"+441632960001", .id = "+441632960001"},
        {"00441632960001", "+441632960001", .digits = "00441632960001"},
        {" (01632) 960-001\t", .id = "01632960001"},
        {"01632/960.001", .id = "01632960001"},
        {"+44 (0)1632 960001", .id = "+441632960001"},
        {"(+44) ( 0 ) 1632 960001", .id = "+441632960001"},
        {"0044 (0)1632 960001", "+441632960001", .digits = "00441632960001"},
        {"011 44 (0)1632 960001", .id = "011441632960001"},
        {"(0)1632 960001", .id = "01632960001"},
        {"+44 1632 96(0)001", .id = "+441632960001"},
        {"0011441632960001", .id = "0011441632960001"},
        {"T01632960001", .id = "01632960001"},
        {"p 01632960001", .id = "01632960001"},
        {"01632960001,,123#", "01632960001", .tones = ",,123#"},
        {"01632960001, 1-2 a*", "01632960001", .tones = ",12A*"},
        {"000", .id = "000"},
        {"08", .id = "08"},
        {"00112", .id = "00112"},
        {"*611", .id = "*611"},
        {"*611,1#", "*611", .tones = ",1#"},
        {"\u202a+44\u00a01632\u2011960\u2212001\u202c", .id = "+441632960001"},
        {"＋４４１６３２９６０００１", .id = "+441632960001"},
        {"٠١٦٣٢٩٦٠٠٠١", .id = "01632960001"},
        {"०१६३२९६०००१", .id = "01632960001"},
        {"tel:+44-1632-960001", .id = "+441632960001"},
        {"TEL:%2B44%201632960001;isub=7;x", .id = "+441632960001"},
        {"tel:+441632960001;ext=12", "+441632960001", .tones = ",12"},
        {"tel:+441632960001;postd=pp1%23", "+441632960001", .tones = ",,,1#"},
        {"tel:1632960001;phone-context=+44", .id = "+441632960001"},
        {"tel:960001;ext=5;phone-context=%2B44-1632", "+441632960001", .tones = ",5"},
        {"tel:01632960001;phone-context=+44", .id = "01632960001"},
        {"tel:12025550101;phone-context=+1", .id = "12025550101"},
        {"tel:911;phone-context=+1", .id = "911"},
        {"tel:112;phone-context=+441632", .id = "112"},
        {"tel:960001;phone-context=example.org", .id = "960001"},
        {"sip:+44-1632-960001@example.org;user=phone", .id = "+441632960001"},
        {"sips:1632960001;phone-context=+44@example.org:5061", .id = "+441632960001"},
        {"01632960001@example.org", .id = "01632960001"},
    };

    for (gsize i = 0; i < G_N_ELEMENTS(cases); i++) {
        const AcdNumber number = parse(cases[i].text);

        g_assert_cmpstr(number.id, ==, cases[i].id);
        g_assert_cmpstr(number.digits, ==, cases[i].digits != NULL ? cases[i].digits : cases[i].id);
        g_assert_cmpstr(number.tones, ==, cases[i].tones != NULL ? cases[i].tones : "");
        g_assert_cmpint(number.kind, ==, ACD_NUMBER_PHONE);
        g_assert_cmpint(number.caller_id, ==, ACD_CALLER_ID_DEFAULT);
    }
}

static void test_caller_id(void)
{
    const AcdNumber hidden = parse("#31#01632960001,1#");
    const AcdNumber shown = parse("T*31# +44 (0)1632 960001");

    g_assert_cmpint(hidden.caller_id, ==, ACD_CALLER_ID_HIDE);
    g_assert_cmpstr(hidden.digits, ==, "01632960001");
    g_assert_cmpint(shown.caller_id, ==, ACD_CALLER_ID_SHOW);
    g_assert_cmpstr(shown.digits, ==, "+441632960001");
}

static void test_addresses(void)
{
    static const struct {
        const char *text;
        const char *id;
        AcdNumberKind kind;
    } cases[] = {
        {"sip:Alice@Example.ORG:5060;transport=tcp?x=y", "Alice@example.org", ACD_NUMBER_ADDRESS},
        {"SIPS:%61lice:secret@example.org.", "alice@example.org", ACD_NUMBER_ADDRESS},
        {"sip:alice@[2001:DB8::1]:5060", "alice@[2001:db8::1]", ACD_NUMBER_ADDRESS},
        {"tom@example.org", "tom@example.org", ACD_NUMBER_ADDRESS},
        {"urn:service:sos", "urn:service:sos", ACD_NUMBER_SOS},
        {"URN:Service:SOS.Fire", "urn:service:sos.fire", ACD_NUMBER_SOS},
    };

    for (gsize i = 0; i < G_N_ELEMENTS(cases); i++) {
        const AcdNumber number = parse(cases[i].text);

        g_assert_cmpstr(number.id, ==, cases[i].id);
        g_assert_cmpint(number.kind, ==, cases[i].kind);
        g_assert_cmpstr(number.digits, ==, "");
    }
}

static void test_service_codes(void)
{
    static const char *const codes[] = {
        "*#06#", "**21*+441632960001#", "*99#",           "*99***1#", "#31#",
        "*31# ", "tel:*%2306%23",       "**04*4321*1*1#",
    };

    for (gsize i = 0; i < G_N_ELEMENTS(codes); i++)
        assert_refused(codes[i], ACD_NUMBER_ERROR_SERVICE_CODE, "service code");
}

static void test_invalid(void)
{
    static const char *const cases[][2] = {
        {"", "no digits"},
        {"+", "no digits"},
        {",4321", "no digits"},
        {"tel:", "no digits"},
        {"#31#,4321", "no digits"},
        {"01632960001\r\nATH", "line break"},
        {"01632960001\n", "line break"},
        {"01632\u2028960001", "line break"},
        {"tel:01632960001%0D", "line break"},
        {"01632960001;", "\";\""},
        {"tel:01632960001%3B", "\";\""},
        {"01632960001p4321", "\"p\""},
        {"TT01632960001", "\"T\""},
        {"4.41633E+11", "\"E\""},
        {"0163296000²", "\"²\""},
        {"01632\xff", "UTF-8"},
        {"01632+960001", "only at the start"},
        {"+01632960001", "country code"},
        {"01632960001#", "put a comma"},
        {"01632960001*4321", "put a comma"},
        {"*6701632960001", "put a comma"},
        {"#31#*#06#", "put a comma"},
        {"#31##31#01632960001", "put a comma"},
        {"01632960001,4321x", "follow a pause"},
        {"tel:0163%2", "escape"},
        {"tel:0163%00", "escape"},
        {"tel:960001;phone-context=+x", "phone-context"},
        {"sip:example.org", "host"},
        {"sip:alice@", "host"},
        {"sip:alice@exa mple.org", "host"},
        {"sip:alice@example.org:port", "host"},
        {"sip:@example.org", "user"},
        {"sip:a%40b@example.org", "user"},
        {"mailto:alice@example.org", "\"m\""},
        {"urn:service:sossy", "URN"},
        {"urn:service:sos.", "URN"},
    };

    for (gsize i = 0; i < G_N_ELEMENTS(cases); i++)
        assert_refused(cases[i][0], ACD_NUMBER_ERROR_INVALID, cases[i][1]);
}

static void assert_limit(const char *prefix, char fill, gsize most, const char *words)
{
    g_autofree char *filling = g_strnfill(most + 1, fill);
    g_autofree char *text = g_strconcat(prefix, filling, NULL);

    assert_refused(text, ACD_NUMBER_ERROR_INVALID, words);
    text[strlen(text) - 1] = '\0';
    parse(text);
}

static void test_limits(void)
{
    assert_limit("+", '1', ACD_NUMBER_MAX_DIGITS, "32 digits");
    assert_limit("1", ',', ACD_NUMBER_MAX_TONES, "64 tones");
    assert_limit("a@", 'a', ACD_NUMBER_MAX_ADDRESS - 2, "128 characters");
    assert_limit("1", ' ', ACD_NUMBER_MAX_INPUT - 1, "512 bytes");
}

/* Whatever is accepted is safe to hand to a modem, and its id reads back as itself. */
static void test_random_text(void)
{
    static const char *const pieces[] = {
        "0",   "00",  "1",    "44",    "960001",
        "+",   "*",   "#",    "#31#",  ",",
        "(0)", " ",   ";",    "@",     ":",
        "%",   "%2B", "tel:", "sip:",  "a",
        "T",   "[",   "]",    ";ext=", ";phone-context=+44",
        "٣",   "\r",
    };
    g_autoptr(GRand) random = g_rand_new_with_seed(207);
    guint accepted = 0;

    for (guint round = 0; round < 50000; round++) {
        g_autoptr(GString) text = g_string_new(NULL);
        AcdNumber number;

        for (int left = g_rand_int_range(random, 1, 7); left > 0; left--)
            g_string_append(text, pieces[g_rand_int_range(random, 0, G_N_ELEMENTS(pieces))]);
        if (!acd_number_parse(text->str, &number, NULL))
            continue;

        const AcdNumber again = parse(number.id);

        g_assert_cmpstr(again.id, ==, number.id);
        g_assert_cmpuint(strspn(number.digits, "+*0123456789"), ==, strlen(number.digits));
        accepted++;
    }
    g_assert_cmpuint(accepted, >, 1000);
}

static void test_tones(void)
{
    g_assert_true(acd_number_are_tones("0123456789*#ABCD,"));
    g_assert_false(acd_number_are_tones(""));
    g_assert_false(acd_number_are_tones("12;"));
    g_assert_false(acd_number_are_tones("E"));
}

static void test_mask(void)
{
    static const char *const cases[][2] = {
        {"+441632960001", "+44…001"},
        {"01632960001", "…001"},
        {"112", "112"},
        {"alice@example.org", "…@example.org"},
        {"urn:service:sos.fire", "urn:service:sos.fire"},
    };

    for (gsize i = 0; i < G_N_ELEMENTS(cases); i++) {
        g_autofree char *masked = acd_number_mask(cases[i][0]);

        g_assert_cmpstr(masked, ==, cases[i][1]);
    }
}

int main(int argc, char **argv)
{
    g_test_init(&argc, &argv, NULL);
    g_test_add_func("/number/phone-numbers", test_phone_numbers);
    g_test_add_func("/number/caller-id", test_caller_id);
    g_test_add_func("/number/addresses", test_addresses);
    g_test_add_func("/number/service-codes", test_service_codes);
    g_test_add_func("/number/invalid", test_invalid);
    g_test_add_func("/number/limits", test_limits);
    g_test_add_func("/number/random-text", test_random_text);
    g_test_add_func("/number/tones", test_tones);
    g_test_add_func("/number/mask", test_mask);
    return g_test_run();
}
