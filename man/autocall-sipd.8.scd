autocall-sipd(8)

# NAME

autocall-sipd - SIP proxy with call barring and repeat-call restrictions

# SYNOPSIS

*autocall-sipd* [*--config* _FILE_]

# DESCRIPTION

*autocall-sipd* is a transaction-stateful SIP proxy for UDP and TCP. It takes a permit from
*autocalld*(8) for each originating INVITE, which holds door phones, lift alarms and PBXs to the
repeat-call schedule. It also applies each served user's barring rules and diversion. It does not
register users, fork or relay media.

Its settings are the *[sip]* section of *autocalld.conf*(5). By default it listens on loopback
only. A request from an address outside *trusted* gets 403. Its user must be in the group
*autocall-line*. Emergency calls pass even while *autocalld* is away.

# OPTIONS

*--config* _FILE_
	Read _FILE_, which must exist, instead of the default file.

*--version*
	Show the version.

*-h*, *--help*
	Show the options.

# SIGNALS

*SIGHUP*
	Read the configuration and the rule documents again. A bad file leaves the old settings in
	force, and a change of *listen* needs a restart. *autocallctl reload* does not reach this program.

*SIGTERM*, *SIGINT*
	Stop.

# ENVIRONMENT

*DBUS_SYSTEM_BUS_ADDRESS*
	The bus on which to find *autocalld*, instead of the system bus.

*NOTIFY_SOCKET*, *WATCHDOG_USEC*
	Set by systemd, for readiness and the watchdog. See *sd_notify*(3).

# FILES

_/etc/autocalld/autocalld.conf_
	The settings.

# EXIT STATUS

*0*
	Stopped by a signal.

*1*
	It could not start, as when the address is in use.

*2*
	Bad usage, or the *--config* file cannot be read.

# EXAMPLES

Serve one network, and pass its calls to a trunk:

```
[sip]
listen=192.0.2.1:5060
next-hop=198.51.100.7:5060
trusted=192.0.2.0/24;198.51.100.7
```

Then start the proxy, and make *listen* the dialers' outbound proxy:

```
systemctl enable --now autocall-sipd
```

# SEE ALSO

*autocallctl*(1), *autocalld.conf*(5), *autocalld*(8)

_sip.md_, _rule-documents.md_ and _announcements.md_ in _/usr/share/doc/autocalld/docs_ or the source.
