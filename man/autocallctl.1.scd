autocallctl(1)

# NAME

autocallctl - place calls through autocalld, and manage its blacklist

# SYNOPSIS

*autocallctl* [*--json*] _COMMAND_ [_OPTION_...] [_ARGUMENT_...]

# DESCRIPTION

*autocallctl* is the command-line client of *autocalld*(8), which says what each group of users
may do. A _NUMBER_ may be national or international; quote one that has spaces. Times are shown
in UTC.

# OPTIONS

*--json*
	Print one JSON value, also for an error. It may come before or after the command.

*-h*, *--help*
	Show the commands, or after a command its options and an example.

*--version*
	Show the version.

# COMMANDS

## dial NUMBER

Place a call and follow it to its end. What follows a comma in _NUMBER_ is sent as tones after
answer. Ctrl-C hangs up and ends the series.

@table cli.md dial@

## check NUMBER

Say whether the rules allow an automatic call now. It changes nothing and needs no modem.

## run NUMBER -- COMMAND...

Run a dialer that has its own line, if the rules allow a call now. _COMMAND_ finds the number in
*AUTOCALL_NUMBER*, makes one attempt, and exits 0 if it was answered. Before any other exit it may
write the TS 24.008 cause, or *not-sent*, to the file that *AUTOCALL_CAUSE_FILE* names.

*--manual*
	A person asked for the call.

## status

Show the modem, the store, problems, live calls and waiting numbers.

## monitor

Print events until Ctrl-C, across restarts of the service.

## hangup [NUMBER | call/ID]

End a call or a series; with no argument, the only one. Before answer, that counts as a failure.

*--all*
	End every call and series.

## blacklist

List the blacklisted numbers, oldest first.

## reset NUMBER...

Clear these numbers' blacklist entries and counters. If one number is bad, none is reset.

*--all*
	Clear every number, and set a damaged store aside.

## history [NUMBER]

List attempts, refusals and resets, oldest first.

*--since* _WHEN_
	Only rows from this time on: a date or time such as *2026-12-21* or *yesterday*, or an age
	such as *90m*. Without a zone it is local time.

*--limit* _N_
	Only the newest _N_ rows.

*--csv*
	Print CSV, for a spreadsheet. A number has an apostrophe in front, which
	keeps it text.

## audit

Check the stored history against the schedule, and name each breach.

## declaration

Print the supplier's PICS/PIXIT statement for TS 51.010-1 clause 28.

## metrics

Print Prometheus text for node_exporter's textfile collector. It holds no phone numbers.
If the service is away, it says _autocalld\_up 0_ and exits 0.

*-o*, *--output* _FILE_
	Replace _FILE_ in one step, instead of printing.

## reload

Have the service read its configuration and barring rules again. No call is dropped, and a bad
file leaves the old settings in force. It names the changed keys that need a restart.

## ssac COMMAND

Access barring, which makes calls back off while the network is overloaded.

*show*
	Show the values in force and the timers.

*set* *voice*|*video* _FACTOR_ _TIME_ [_SPECIAL-AC_]
	Set values in place of the modem's. _FACTOR_ is the share of calls that pass, *p00* to *p95*.
	_TIME_ is *s4* to *s512*. _SPECIAL-AC_ has a digit for each of the access classes 11 to 15,
	where 0 exempts the class.

*clear*
	Drop the values that were set.

## barring COMMAND

Call barring. Emergency calls are never barred.

*show*
	Show the rules in force.

*check* _FILE_
	Say whether a rule document is valid.

*explain* [_NUMBER_]
	Say which rule decides a call, without placing it.

*block* _NUMBER_..., *unblock* _NUMBER_...
	Bar these numbers, or undo that.

*allow-only* _NUMBER_..., *allow-all*
	Bar every number but these, or undo that.

*reject-anonymous*, *accept-anonymous*
	Reject callers who hide their number, or undo that.

They take these options, where they apply:

*--outgoing*, *--incoming*
	The direction, which is outgoing unless given. An edit may have both.

*--add*
	With *allow-only*, add to the list rather than replace it.

*--file* _FILE_
	Use this document, without the service.

*--country-code* _CODE_
	The home country of the numbers in a _FILE_, such as 44.

*--anonymous*, *--diverted*, *--video*, *--roaming*, *--no-roaming*, *--at* _TIME_
	With *explain*, describe the call.

# ENVIRONMENT

*DBUS_SYSTEM_BUS_ADDRESS*
	The bus to use instead of the system bus.

*NO_COLOR*
	If set, lines on a terminal have no coloured dots.

# EXIT STATUS

@table cli.md Exit codes@

# EXAMPLES

Call until answered, and hang up 20 seconds later:

```
autocallctl dial --retry --hangup-after 20 +441632960001
```

See why a number was blacklisted, and clear it:

```
autocallctl history --limit 12 +441632960001
sudo autocallctl reset +441632960001
```

Let the device call two numbers and no others:

```
sudo autocallctl barring allow-only +441632960001 +441632960002
```

# SEE ALSO

*autocall-sim*(1), *autocalld.conf*(5), *autocalld*(8)

_cli.md_ in _/usr/share/doc/autocalld/docs_ or the source has the JSON fields and the forms of _WHEN_.
