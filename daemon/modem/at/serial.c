#include "daemon/modem/at/serial.h"

#include <errno.h>
#include <fcntl.h>
#include <gio/gio.h>
#include <termios.h>
#include <unistd.h>

static speed_t speed_of(guint baud)
{
    static const struct {
        guint baud;
        speed_t speed;
    } speeds[] = {
        {300, B300},         {600, B600},         {1200, B1200},       {2400, B2400},
        {4800, B4800},       {9600, B9600},       {19200, B19200},     {38400, B38400},
        {57600, B57600},     {115200, B115200},   {230400, B230400},   {460800, B460800},
        {500000, B500000},   {576000, B576000},   {921600, B921600},   {1000000, B1000000},
        {1152000, B1152000}, {1500000, B1500000}, {2000000, B2000000}, {2500000, B2500000},
        {3000000, B3000000}, {3500000, B3500000}, {4000000, B4000000},
    };

    for (gsize i = 0; i < G_N_ELEMENTS(speeds); i++) {
        if (speeds[i].baud == baud)
            return speeds[i].speed;
    }
    return B0;
}

static gboolean make_raw(int fd, speed_t speed)
{
    struct termios settings;

    if (tcgetattr(fd, &settings) < 0)
        return FALSE;
    cfmakeraw(&settings);
    settings.c_iflag &= ~(tcflag_t)(IXOFF | IXANY);
    settings.c_cflag &= ~(tcflag_t)CSTOPB;
    settings.c_cflag |= CLOCAL | CREAD;
    return cfsetspeed(&settings, speed) == 0 && tcsetattr(fd, TCSANOW, &settings) == 0 &&
           tcflush(fd, TCIOFLUSH) == 0;
}

int acd_serial_open(const char *path, guint baud, GError **error)
{
    speed_t speed = speed_of(baud);
    int fd;
    int code;

    if (speed == B0) {
        g_set_error(error, G_IO_ERROR, G_IO_ERROR_INVALID_ARGUMENT,
                    "cannot run %s at %u baud: set baud to a standard speed such as 115200", path,
                    baud);
        return -1;
    }
    fd = open(path, O_RDWR | O_NOCTTY | O_NONBLOCK | O_CLOEXEC);
    if (fd >= 0 && make_raw(fd, speed))
        return fd;

    code = errno;
    if (fd >= 0)
        close(fd);
    g_set_error(error, G_IO_ERROR, g_io_error_from_errno(code), "cannot open %s: %s", path,
                code == ENOTTY ? "it is not a serial port" : g_strerror(code));
    return -1;
}
