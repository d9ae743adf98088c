/* Where the service is found on the system bus, and what both ends must agree on. */
#pragma once

#define ACD_BUS_NAME "org.autocalld1"
#define ACD_ROOT_PATH "/org/autocalld1"
#define ACD_MANAGER_INTERFACE "org.autocalld1.Manager"
#define ACD_BARRING_INTERFACE "org.autocalld1.Barring"
#define ACD_CALL_INTERFACE "org.autocalld1.Call"
#define ACD_PERMIT_INTERFACE "org.autocalld1.Permit"
/* The bus itself. The name is also that of its interface. */
#define ACD_DBUS_NAME "org.freedesktop.DBus"
#define ACD_DBUS_PATH "/org/freedesktop/DBus"
#define ACD_OBJECT_MANAGER_INTERFACE "org.freedesktop.DBus.ObjectManager"
#define ACD_PROPERTIES_INTERFACE "org.freedesktop.DBus.Properties"

/* The most rows in a reply to GetHistory. The service and the bus do nothing else meanwhile. */
#define ACD_HISTORY_PAGE 100
#define ACD_MAX_HANGUP_AFTER_S 86400
