autocall-sim(1)

# NAME

autocall-sim - simulate a cellular modem and network, and test dialers against it

# SYNOPSIS

*autocall-sim* *modem*|*conformance*|*judge* [_OPTION_...]

# DESCRIPTION

*autocall-sim* plays a QMI or AT modem and its network on a pseudo-terminal. It needs no root, and
touches neither the system bus nor a real modem. Its verdict is not a certificate: it says nothing
of your modem, its firmware or the radio.

# OPTIONS

*-h*, *--help*
	Show the commands, or after a command its options and an example.

*--version*
	Show the version.

# COMMANDS

## modem

Serve a modem, and log what reaches the network on standard output. Lines (see *LINES*) are also
read from standard input.

@table simulator.md The simulator@

## conformance

Run the standard's tests against *autocalld*(8) on a private bus. It needs *dbus-daemon*(1).

@table conformance.md Conformance@

## judge

Play the network, and judge a dialer of your own against TS 51.010-1 clause 28.

*--test* *28.2*|*28.3*|*28.4*|*free*
	The test. *free*, the default, judges by the rules alone.

*--type* _TYPE_, *--link* _PATH_, *--rule* _LINE_
	As for *modem*.

*--repeats* _N_, *--blacklist-size* _M_, *--cause-27-category* *2*|*3*, *--waits* _S_,_S_...
	What the dialer's supplier declares.

*--patience* _SECONDS_
	Fail a test after this long with nothing new.

*--duration* _SECONDS_
	How long to judge with *free*.

*--name* _TEXT_
	What the reports call the dialer.

*--seed* _NUMBER_, *--report* _FILE_, *--junit* _FILE_
	As for *conformance*.

On standard input, *reset* [_NUMBER_] says that you are about to clear that number or all,
*manual* that the next set-up is a person's, and *end* asks for the verdict now.

# LINES

*number* _NUMBER_ _ACTION_...
	What happens to calls to that number, or to *emergency*. Each set-up takes the next action,
	and the last carries on.

*default* _ACTION_...
	The same for all other numbers.

@table simulator.md Commands@

## Actions

@table simulator.md Rules@

# EXIT STATUS

*0*
	Done. For *conformance* and *judge*, everything passed.

*1*
	A test failed or was not run, or a port or report could not be made.

*2*
	Bad usage, or nothing was judged.

# EXAMPLES

A modem on which a number is busy twice and then answers:

```
autocall-sim modem --link /tmp/modem \\
    --rule 'number +441632960001 busy busy answer'
```

Test this machine's settings, and keep a report:

```
autocall-sim conformance --fast --report report.html \\
    --config /etc/autocalld/autocalld.conf
```

# SEE ALSO

*autocallctl*(1), *autocalld.conf*(5), *autocalld*(8)

_simulator.md_, _conformance.md_ and _judge.md_ in _/usr/share/doc/autocalld/docs_ or the source.
