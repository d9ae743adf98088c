autocalld(8)

# NAME

autocalld - hold automatic calls to the repeat-call schedule of 3GPP TS 02.07

# SYNOPSIS

*autocalld* [*--config* _FILE_] [*--state-dir* _DIR_]

*autocalld* *--check-config* [*--config* _FILE_]

# DESCRIPTION

*autocalld* is a system service between dialers and a cellular modem. It makes an automatic
call wait after a failure, blacklists a number whose repeats are used up, and keeps the
blacklist and the history through power loss. It also applies call barring and access barring.
Emergency calls go regardless.

It drives a QMI or AT modem, or dials through ModemManager. Dialers reach it as
*org.autocalld1* on the system bus, with *autocallctl*(1), or unmodified through an AT port,
ModemManager's API or *autocall-sipd*(8). It carries no audio. A program that dials the modem
directly is recorded, and cannot be stopped.

It stays in the foreground, and logs to the journal or to standard error. A bad setting, a
missing modem or a failed store does not stop it; *autocallctl status* reports them.

# OPTIONS

*--config* _FILE_
	Read _FILE_, which must exist, instead of the default file. See *autocalld.conf*(5).

*--state-dir* _DIR_
	Keep the store in _DIR_. Only one service can use a folder at a time.

*--check-config*
	Report bad settings and exit.

*--version*
	Show the version.

*-h*, *--help*
	Show the options.

# SIGNALS

*SIGHUP*
	Read the configuration and the barring rules again, as *autocallctl reload* does. No call is
	dropped, and a bad file leaves the old settings in force.

*SIGTERM*, *SIGINT*
	End the service's calls, write the store and exit. A retry series goes on at the next start.

# PERMISSIONS

Root may do everything. *polkit*(8), where it runs, is asked about users outside these groups.

*autocall*
	May place automatic and emergency calls, and see the status.

*autocall-line*
	May take permits for a line of its own, and is trusted to report how the calls ended.

*autocall-admin*
	May do both, and also place manual calls, read the history, reset the blacklist and change
	the barring.

# ENVIRONMENT

*DBUS_SYSTEM_BUS_ADDRESS*
	The bus to use instead of the system bus.

*NOTIFY_SOCKET*, *WATCHDOG_USEC*
	Set by systemd, for readiness and the watchdog. See *sd_notify*(3).

# FILES

_/etc/autocalld/autocalld.conf_
	The settings. It need not exist.

_/var/lib/autocalld/autocalld.db_
	The store: a SQLite database with the blacklist, counters, series and history.

# EXIT STATUS

*0*
	Stopped by a signal. With *--check-config*, the file is valid.

*1*
	It could not start: there is no bus, it cannot own its name, or another service has the store.

*2*
	Bad usage, or the *--config* file cannot be read. With *--check-config*, a bad setting.

# EXAMPLES

Start the service, and let a user dial:

```
systemctl enable --now autocalld
adduser alarm autocall
autocallctl status
```

Check the settings, then apply them:

```
autocalld --check-config && systemctl reload autocalld
```

# SEE ALSO

*autocallctl*(1), *autocall-sim*(1), *autocalld.conf*(5), *autocall-sipd*(8)

The full manual is in _/usr/share/doc/autocalld/docs_ or the source. The schedule is in _rules.md_, and the
messages are in _troubleshooting.md_.
