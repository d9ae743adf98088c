#include "tests/bus-client.h"

#include <stdlib.h>

void die(const char *what, const char *why)
{
    g_printerr("%s: %s\n", what, why);
    exit(EXIT_FAILURE);
}

int must(int result)
{
    if (result < 0)
        die("the bus", g_strerror(-result));
    return result;
}

sd_bus *connect_to_bed(void)
{
    const char *address = g_getenv("DBUS_SYSTEM_BUS_ADDRESS");
    sd_bus *bus = NULL;

    if (address == NULL)
        die("DBUS_SYSTEM_BUS_ADDRESS", "set it to the address of a test bed's bus");
    must(sd_bus_new(&bus));
    must(sd_bus_set_address(bus, address));
    must(sd_bus_set_bus_client(bus, 1));
    must(sd_bus_start(bus));
    must(sd_bus_flush(bus));
    return bus;
}
