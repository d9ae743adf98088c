<!DOCTYPE node PUBLIC "-//freedesktop//DTD D-BUS Object Introspection 1.0//EN"
  "http://www.freedesktop.org/standards/dbus/1.0/introspect.dtd">
<node>
  <!--
    org.autocalld1.Manager:

    The gate that every call meets. It is the object `/org/autocalld1` of the name
    `org.autocalld1` on the system bus. That object is also an
    `org.freedesktop.DBus.ObjectManager`, which lists the calls.

    Each method names the permission that it needs; reading properties needs `status`. Phone
    numbers are not broadcast: `InterfacesAdded`, `InterfacesRemoved` and `Recorded` are sent to
    each connection that has called `GetManagedObjects` or `Dial`, or has read a property, as
    GDBusObjectManagerClient does by itself. `PropertiesChanged` never holds a number and is
    broadcast.

    Errors are `org.autocalld1.Error.` and one of `TooSoon`, `CallInProgress`, `Blacklisted`,
    `BlacklistFull`, `Barred`, `AccessBarred`, `InvalidNumber`, `NotAuthorized`, `NoModem`,
    `StorageFailed`, `LimitExceeded`, `WrongState` and `BadFile`. The message says why, for how
    long, and what clears it.
    A "reason" is the same name as a word, such as `too-soon`. An unknown option,
    or one of the wrong type, gives `org.freedesktop.DBus.Error.InvalidArgs`.

    Dictionaries may gain keys, and words may gain values. A key with no value is left out. Times
    are microseconds since 1970 UTC and are for display only.
  -->
  <interface name="org.autocalld1.Manager">
    <!--
      Check:

      Says whether the rules allow an automatic call to the number now, with or without a modem.
      Changes nothing. `reason` is `ok` when they do. `wait_ms` is the time until a refusal lapses
      by itself, and 0 if that is not known. Needs `status`.
    -->
    <method name="Check">
      <arg name="number" type="s" direction="in"/>
      <arg name="allowed" type="b" direction="out"/>
      <arg name="reason" type="s" direction="out"/>
      <arg name="wait_ms" type="t" direction="out"/>
    </method>

    <!--
      Explain:

      `Check`, with all that is known of the number. Needs `status`.

      - `number` (s): the number as the service keeps it
      - `allowed` (b), `reason` (s), `wait_ms` (t): as from `Check`
      - `message` (s): the refusal as a sentence
      - `rule` (s): the id of the rule that bars the number
      - `emergency` (b), `blacklisted` (b)
      - `failures` (u): attempts that count against the number, the first included
      - `repeats` (u), `repeat_limit` (u): repeats used, and allowed in all
      - `cause` (u), `cause_name` (s), `category` (u): of the last failure
      - `calls` (ao): the calls with this number, in any spelling, that have not ended
    -->
    <method name="Explain">
      <arg name="number" type="s" direction="in"/>
      <arg name="standing" type="a{sv}" direction="out"/>
    </method>

    <!--
      Dial:

      Places a call, and returns once it is admitted. Follow the `org.autocalld1.Call` object for
      the outcome; the call goes on if the client leaves. What follows a comma in the number is
      sent as tones after answer. Needs `dial`. Options:

      - `manual` (b): a person asked for this call, so the schedule does not refuse it. Needs
        `dial-manual`. With `retry`, only the first attempt is manual.
      - `retry` (b): repeat on schedule until the call is answered or given up. The request is
        queued when it is too soon, access is barred, the line is busy or the modem is away, and
        it survives a restart of the service.
      - `repeats` (u): with `retry`, make at most this many repeats. The schedule's own limit
        holds however large it is.
      - `hangup-after` (u): end the call this many seconds after it is answered and its tones
        are sent. At most 86400.

      A request for an emergency number needs only `dial`, and passes over options that are
      wrong. If that number is already being called, it returns that call.
    -->
    <method name="Dial">
      <arg name="number" type="s" direction="in"/>
      <arg name="options" type="a{sv}" direction="in"/>
      <arg name="call" type="o" direction="out"/>
    </method>

    <!--
      Acquire:

      Asks to make one attempt on a line of the caller's own. It is judged as `Dial` is, but needs
      no modem, and the number may be a SIP URI. When it returns, the attempt is on disk and may
      go. Stay on the bus until you have closed the permit. Needs `permit`; for an emergency
      number `dial` will do. Options:

      - `manual` (b): as for `Dial`
      - `sip` (b): the attempt is a SIP call, to which access barring applies by default
      - `video` (b): it offers video
    -->
    <method name="Acquire">
      <arg name="number" type="s" direction="in"/>
      <arg name="options" type="a{sv}" direction="in"/>
      <arg name="permit" type="o" direction="out"/>
    </method>

    <!--
      CheckPermit:

      `Check`, for a dialer that takes permits, which learns from it how long a refusal lasts. The
      options are `sip` and `video`, as for `Acquire`. Needs `permit`.
    -->
    <method name="CheckPermit">
      <arg name="number" type="s" direction="in"/>
      <arg name="options" type="a{sv}" direction="in"/>
      <arg name="allowed" type="b" direction="out"/>
      <arg name="reason" type="s" direction="out"/>
      <arg name="wait_ms" type="t" direction="out"/>
    </method>

    <!--
      ListBlacklist:

      The blacklist, oldest entry first. Each has `number` (s), `cause` (u), `cause_name` (s),
      `category` (u) and `since` (x). Needs `status`.
    -->
    <method name="ListBlacklist">
      <arg name="entries" type="aa{sv}" direction="out"/>
    </method>

    <!--
      ListWaiting:

      The numbers whose wait is running, soonest first, each as `Explain` gives it. At most 1000.
      Needs `status`.
    -->
    <method name="ListWaiting">
      <arg name="numbers" type="aa{sv}" direction="out"/>
    </method>

    <!--
      GetCounters:

      Figures for monitoring, with no phone numbers. The totals run from the start of the service,
      and neither a reset nor pruning the history lowers them. Needs `status`.

      - `calls` (u): calls, permits and series that have not ended
      - `waiting`, `blacklisted` (u): how many numbers are; left out until the store has been read
      - `attempts` (a(sst)): the total for each `kind` and `result` of `GetHistory`
      - `refusals` (a{st}): the total for each reason
      - `blacklistings`, `resets` (t): totals
    -->
    <method name="GetCounters">
      <arg name="counters" type="a{sv}" direction="out"/>
    </method>

    <!--
      GetHistory:

      One page of the history, oldest first. Ask for the next with `after` set to the last `id`,
      until a page comes back empty. An attempt appears once its result is known. Needs
      `history`. The filter:

      - `number` (s): in any spelling
      - `since` (x): a time
      - `after` (t), `before` (t): only rows with a greater or a lesser `id`
      - `limit` (u): rows in the page, from 1 to 100, which is the default
      - `newest` (b): take the page from the end of what matches
      - `audit` (b): include open attempts, whose `result` is empty, and the keys for an audit

      A row has:

      - `id` (t), `time` (x), `number` (s), `caller` (s)
      - `kind` (s): `automatic`, `manual`, `emergency`, `observed`, `incoming` or `reset`
      - `result` (s): `answered`, `failed`, `refused`, `not-sent` or `done`
      - `cause` (u), `cause_name` (s): the TS 24.008 cause
      - `category` (u): of a failure that counted
      - `reason` (s): why it was refused, or `blacklisted` on the failure that blacklisted it
      - `detail` (s): what else is known, such as "ring timeout" or the rule that barred it
      - `repeat` (u): which repeat an automatic attempt was; 0 for a first attempt
      - `own_line` (b): the attempt was made under a permit, as SIP calls are
      - `count` (u): how many refusals the row stands for; otherwise 1

      With `audit`, attempts and resets also have:

      - `began_ms`, `ended_ms` (x): when it began and when its result came, on a clock that runs
        on across reboots, never goes back and is never ahead of true time
      - `began_turn`, `ended_turn` (x): the order of those events within one millisecond
      - `repeats`, `blacklist_size`, `country_code` (u): the settings in force; all 0 if they
        changed during the attempt

      `number` is empty for `ResetAll`, for a caller who gave none, and for a flood of refusals
      to many numbers.
    -->
    <method name="GetHistory">
      <arg name="filter" type="a{sv}" direction="in"/>
      <arg name="rows" type="aa{sv}" direction="out"/>
    </method>

    <!--
      Reset:

      The manual reset: clears the number's blacklist entry and counter, and records who did it.
      Returns once that is on disk. A number with neither is no error. Needs `reset`.
    -->
    <method name="Reset">
      <arg name="number" type="s" direction="in"/>
    </method>

    <!--
      ResetAll:

      `Reset` for every number. It also sets a damaged store aside and starts a new one.
    -->
    <method name="ResetAll"/>

    <!--
      GetSettings:

      The settings in force and what was built in, for the supplier's declaration. Needs `status`.

      - `repeats`, `blacklist_size`, `cause_27_category`, `other_cause_category`,
        `ring_timeout_s`, `outage_timeout_s`, `country_code` (u; 0 if not set) and
        `emergency_numbers` (as): the keys of `[policy]`
      - `waits_s` (au): the wait before each of those repeats
      - `wait_margin_ms` (u): what is added to each wait
      - `counter_lifetime_s` (u)
      - `at_port` (s): its path; empty if it is off
      - `at_port_baud` (u): 0 unless it is a real serial port
      - `at_port_extended`, `modemmanager_own_name`, `sip_gate` (b): those settings
      - `sip_built`, `polkit_built` (b)
      - `barring_rules` (s): the path of the document
      - `call_back_s` (u): how long incoming barring is lifted after an emergency call
      - `ssac_apply_to` (s), `access_classes` (au): the keys of `[ssac]`
    -->
    <method name="GetSettings">
      <arg name="settings" type="a{sv}" direction="out"/>
    </method>

    <!--
      GetSsac:

      The state of access barring, after asking the modem for its values. Needs `status`. It has
      `apply_to` (s), which is `sip`, `all` or `none`, and `voice` and `video` (a{sv}), each with:

      - `source` (s): `set`, `modem` or `none`
      - `factor` (s), `time` (s), `special_ac` (s): as for `SetSsac`; left out if nothing is barred
      - `exempt` (b): an access class of this device passes without a draw
      - `wait_ms` (t): what is left of the timer
    -->
    <method name="GetSsac">
      <arg name="state" type="a{sv}" direction="out"/>
    </method>

    <!--
      SetSsac:

      Sets the access barring values for `voice` or `video`, in place of the modem's. They are
      written as in TS 36.331: `p00` to `p95`, `s4` to `s512`, and five bits for the access
      classes 11 to 15, such as `11111`. Returns once they are on disk. Needs `configure`.
    -->
    <method name="SetSsac">
      <arg name="service" type="s" direction="in"/>
      <arg name="factor" type="s" direction="in"/>
      <arg name="time" type="s" direction="in"/>
      <arg name="special_ac" type="s" direction="in"/>
    </method>

    <!--
      ClearSsac:

      Drops the values that were set. A running timer goes on. Needs `configure`.
    -->
    <method name="ClearSsac"/>

    <!--
      Reload:

      Reads the configuration and the rule document again, and returns once they are in force. No
      call is dropped. It fails with `BadFile`, with one fault on each line of the message, if
      either is bad; a bad configuration changes no setting. `notes` has a sentence for each changed
      key that takes effect only after a restart. Needs `configure`.
    -->
    <method name="Reload">
      <arg name="notes" type="as" direction="out"/>
    </method>

    <!--
      Recorded:

      An attempt has its result, a number was reset, or a run of refusals began. The row is as
      from `GetHistory`, without `id`.
    -->
    <signal name="Recorded">
      <arg name="row" type="a{sv}"/>
    </signal>

    <!-- Version: The service's version. -->
    <property name="Version" type="s" access="read"/>
    <!-- ModemType: `qmi`, `at`, `modemmanager`, `none`, or `auto` until one is found. -->
    <property name="ModemType" type="s" access="read"/>
    <!-- ModemState: `absent`, `starting`, `no-service` (emergency calls are tried) or `ready`. -->
    <property name="ModemState" type="s" access="read"/>
    <!-- ModemDevice: The device in use or waited for. May be empty. -->
    <property name="ModemDevice" type="s" access="read"/>
    <!-- ModemDetail: Why the modem is not ready. Empty when it is. -->
    <property name="ModemDetail" type="s" access="read"/>
    <!-- ModemRoaming: Whether it is registered on a network other than its home network. -->
    <property name="ModemRoaming" type="b" access="read"/>
    <!-- ModemGivesCauses: False on a line that cannot tell category 3 from category 2. -->
    <property name="ModemGivesCauses" type="b" access="read"/>
    <!-- BlacklistCount: Entries on the blacklist. -->
    <property name="BlacklistCount" type="u" access="read"/>
    <!-- BlacklistSize: The count at which the blacklist is full. -->
    <property name="BlacklistSize" type="u" access="read"/>
    <!--
      StorageState:

      `loading`, `ok`, `failed` (the service keeps trying), `damaged` or `too-new`. Automatic
      calls need `ok`.
    -->
    <property name="StorageState" type="s" access="read"/>
    <!-- Problems: What an operator should mend, as sentences that say how. -->
    <property name="Problems" type="as" access="read"/>
  </interface>

  <!--
    org.autocalld1.Call:

    One call, or with `retry` one series of attempts, at `/org/autocalld1/call/N`. Incoming calls
    that are not barred, and those that other programs place on the modem, have one too. The object
    stays for 30 s after it ends, or until 64 later ones have ended. A series has a new path after
    a restart of the service.

    "Busy, trying again in 42 s (repeat 3 of 10)" is `CauseName`, `WaitMs` or `NextAttempt`,
    `Repeat` and `RepeatLimit`, while `State` is `waiting`.
  -->
  <interface name="org.autocalld1.Call">
    <!--
      Hangup:

      Ends the call and its series. Before answer, that counts as a failure. Only the user who
      dialled, or one with `reset`, may; an incoming call needs `dial`. A call that has ended is
      no error.
    -->
    <method name="Hangup"/>

    <!-- Accept: Answers an incoming call. Needs `dial`. -->
    <method name="Accept"/>

    <!--
      SendTones:

      Sends `0` to `9`, `*`, `#` and `A` to `D` on an active call; a comma waits 2 s. Returns
      once they are queued. Allowed as `Hangup` is.
    -->
    <method name="SendTones">
      <arg name="tones" type="s" direction="in"/>
    </method>

    <!-- Number: The other party, without tones. Empty if an incoming caller gave none. -->
    <property name="Number" type="s" access="read"/>
    <!-- Caller: The user who asked for the call. May be empty. -->
    <property name="Caller" type="s" access="read"/>
    <!-- Kind: Of this or the next attempt, as in the history. -->
    <property name="Kind" type="s" access="read"/>
    <!-- Retry: Whether this is a series. -->
    <property name="Retry" type="b" access="read"/>
    <!-- OwnLine: Whether this is a permit, which is `dialing` until it is reported. -->
    <property name="OwnLine" type="b" access="read"/>
    <!-- State: `waiting`, `dialing`, `ringing`, `incoming`, `active` or `ended`. -->
    <property name="State" type="s" access="read"/>
    <!--
      Reason:

      While `waiting`, what for: `too-soon`, `access-barred`, `call-in-progress`, `no-modem` or
      `storage-failed`. When `ended`, the refusal that ended the series, such as `blacklisted`.
      Otherwise empty.
    -->
    <property name="Reason" type="s" access="read"/>
    <!-- Message: `Reason` as a sentence. It never holds the number. -->
    <property name="Message" type="s" access="read"/>
    <!-- WaitMs: Time to the next attempt, as of this reading or signal. 0 if not known. -->
    <property name="WaitMs" type="t" access="read"/>
    <!-- NextAttempt: The same as a time, for clients that cache properties. 0 if not known. -->
    <property name="NextAttempt" type="x" access="read"/>
    <!-- Attempts: How many this call has made, not counting those that were not sent. -->
    <property name="Attempts" type="u" access="read"/>
    <!-- Repeat: Which repeat to the number this or the next attempt is; 0 for a first attempt. -->
    <property name="Repeat" type="u" access="read"/>
    <!-- RepeatLimit: The last repeat that this series will make. -->
    <property name="RepeatLimit" type="u" access="read"/>
    <!--
      Result:

      Of the last attempt: `answered`, `failed` or `not-sent`. Empty while an attempt has no
      result yet, and if none was made.
    -->
    <property name="Result" type="s" access="read"/>
    <!-- Cause: The TS 24.008 cause of the last failure; 0 for none. -->
    <property name="Cause" type="u" access="read"/>
    <!-- CauseName: Such as "user busy". Empty for none. -->
    <property name="CauseName" type="s" access="read"/>
    <!-- Category: 1, 2 or 3 for a failure that counted; otherwise 0. -->
    <property name="Category" type="u" access="read"/>
    <!-- Detail: What else is known of the last attempt, such as "ring timeout". -->
    <property name="Detail" type="s" access="read"/>
  </interface>

  <!--
    org.autocalld1.Permit:

    One attempt on the holder's own line, on the same object as its `org.autocalld1.Call`. While
    it is open, other requests for the number are refused. It has no time limit. It counts as a
    failure if the connection that acquired it leaves the bus, if the service restarts, or on
    `Hangup`. Only the user who acquired it, or one with `reset`, may report, and only once.
  -->
  <interface name="org.autocalld1.Permit">
    <!--
      Report:

      Closes the permit. Report a failure when the line is released, since the next wait runs
      from then. `cause` is the TS 24.008 or Q.850 cause, or 0 if none is known. An answer clears
      the number's counter, unless the service saw those failures on its own modem.
    -->
    <method name="Report">
      <arg name="answered" type="b" direction="in"/>
      <arg name="cause" type="u" direction="in"/>
    </method>

    <!--
      ReportNotSent:

      Closes the permit without using up a repeat. Only for an attempt that did not reach the
      network: no service, or a SIP next hop that sent no response at all.
    -->
    <method name="ReportNotSent"/>
  </interface>

  <!--
    org.autocalld1.Barring:

    The barring rules of the modem, on the object `/org/autocalld1`.
  -->
  <interface name="org.autocalld1.Barring">
    <!--
      GetRules:

      The rules in force. Needs `status`.

      - `file` (s), `problem` (s): the document, and what is wrong with it
      - `loaded` (b): false if there has been no good document, so that calls are refused
      - `override` (b): the override category
      - `call_back_ms` (t): how long incoming barring stays lifted after an emergency call
      - `warnings` (as)
      - `rules` (aa{sv}): each with `service` (s: `outgoing`, `incoming` or `diversion`), `active`
        (b, of the service), `id` (s), `line` (u), `action` (s: `allow`, `bar`, `divert` or
        `none`), `target` (s), `conditions` (as, in words) and `numbers` (as)
    -->
    <method name="GetRules">
      <arg name="rules" type="a{sv}" direction="out"/>
    </method>

    <!--
      ExplainCall:

      Says what the rules make of a call. `number` is the other party, and may be empty for an
      incoming call. Needs `status`. The options are `incoming`, `anonymous`, `diverted`, `video`
      and `roaming` (b), and `time` (x); the last two default to the present.

      The result has `number` (s), `direction` (s), `barred` (b), `rule` (s), `emergency` (b),
      `roaming` (b) and `message` (s).
    -->
    <method name="ExplainCall">
      <arg name="number" type="s" direction="in"/>
      <arg name="options" type="a{sv}" direction="in"/>
      <arg name="ruling" type="a{sv}" direction="out"/>
    </method>

    <!--
      Edit:

      Changes the document, and returns once the new rules are in force. Needs `configure`.
      `action` is `block`, `unblock`, `allow-only` or `allow-also`, with 1 to 10000 numbers; or
      `allow-all`, `reject-anonymous` or `accept-anonymous`, with none. The options are `outgoing`
      and `incoming` (b). With neither it is about outgoing calls, and the last two actions are
      always about incoming ones. A document that is broken or cannot be written gives `BadFile`.

      The result has `file` (s), `changed` (b), `notes` (as), and `defeats` (as): a sentence for
      each rule that keeps the edit from having its effect.
    -->
    <method name="Edit">
      <arg name="action" type="s" direction="in"/>
      <arg name="numbers" type="as" direction="in"/>
      <arg name="options" type="a{sv}" direction="in"/>
      <arg name="outcome" type="a{sv}" direction="out"/>
    </method>
  </interface>
</node>
