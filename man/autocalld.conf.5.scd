autocalld.conf(5)

# NAME

autocalld.conf - settings of autocalld and autocall-sipd

# SYNOPSIS

_/etc/autocalld/autocalld.conf_

# DESCRIPTION

The file has _key_=_value_ lines under *[*_section_*]* headings. Every key is optional, and so is
the file. Settings can only make the schedule stricter than 3GPP TS 02.07 annex A. Times are whole
seconds.

A bad line does not stop the service, which may be needed for an emergency call. It is reported in
the log and by *autocallctl status*, and its key keeps its default. *autocalld --check-config*
checks the file and exits 2 if it finds a problem.

*autocallctl reload* applies the file to *autocalld*(8), and names the changed keys that need a
restart. SIGHUP reloads either program. If the file has a bad line, a reload changes nothing.

# KEYS

@keys configuration.md Keys@

# SYNTAX

@table configuration.md Syntax@

# FILES

_/usr/share/autocalld/autocalld.conf_
	A commented sample. It is under _/usr/local/share_ after a default build from source.

# EXAMPLES

A QMI modem in the United Kingdom, with five repeats:

```
[modem]
type=qmi
device=/dev/cdc-wdm0

[policy]
country-code=44
repeats=5
```

An AT modem, with a guarded port for a dialer that speaks AT:

```
[modem]
type=at
device=/dev/ttyUSB2

[at-port]
path=/run/autocalld/tty
```

# SEE ALSO

*autocallctl*(1), *autocall-sipd*(8), *autocalld*(8)

_configuration.md_ in _/usr/share/doc/autocalld/docs_ or the source.
