<!DOCTYPE node PUBLIC "-//freedesktop//DTD D-BUS Object Introspection 1.0//EN"
  "http://www.freedesktop.org/standards/dbus/1.0/introspect.dtd">
<!--
  The part of ModemManager's API that autocalld serves. The names, types and enumerations are
  ModemManager's. This file is not installed, since ModemManager's own describe those names.
-->
<node>
  <!-- /org/freedesktop/ModemManager1, whose object manager lists the modem while there is one. -->
  <interface name="org.freedesktop.ModemManager1">
    <annotation name="org.gtk.GDBus.C.Name" value="Manager"/>
    <!-- "autocalld" and its version. -->
    <property name="Version" type="s" access="read"/>
  </interface>

  <!-- /org/freedesktop/ModemManager1/Modem/0. Anyone may read it. -->
  <interface name="org.freedesktop.ModemManager1.Modem">
    <!-- The modem is always enabled: true does nothing, and false is refused. -->
    <method name="Enable">
      <arg name="enable" type="b" direction="in"/>
    </method>
    <signal name="StateChanged">
      <arg name="old" type="i"/>
      <arg name="new" type="i"/>
      <arg name="reason" type="u"/>
    </signal>
    <!-- Enabled while it is being set up, then searching or registered. -->
    <property name="State" type="i" access="read"/>
    <!-- The device that the service drives. -->
    <property name="Device" type="s" access="read"/>
    <property name="PrimaryPort" type="s" access="read"/>
    <!-- The kind of modem, as in the configuration file. -->
    <property name="Model" type="s" access="read"/>
    <!-- Both "autocalld". -->
    <property name="Manufacturer" type="s" access="read"/>
    <property name="Plugin" type="s" access="read"/>
    <!-- Fixed, since clients look at them first: no SIM object, no lock, power on. -->
    <property name="Sim" type="o" access="read"/>
    <property name="UnlockRequired" type="u" access="read"/>
    <property name="PowerState" type="u" access="read"/>
    <!-- Always empty or unknown. Clients take for granted that they exist. -->
    <property name="Bearers" type="ao" access="read"/>
    <property name="SimSlots" type="ao" access="read"/>
    <property name="Drivers" type="as" access="read"/>
    <property name="OwnNumbers" type="as" access="read"/>
    <property name="Ports" type="a(su)" access="read"/>
    <property name="UnlockRetries" type="a{uu}" access="read"/>
    <property name="SupportedCapabilities" type="au" access="read"/>
    <property name="SupportedModes" type="a(uu)" access="read"/>
    <property name="CurrentModes" type="(uu)" access="read"/>
    <property name="SupportedBands" type="au" access="read"/>
    <property name="CurrentBands" type="au" access="read"/>
    <property name="SignalQuality" type="(ub)" access="read"/>
  </interface>

  <!-- On the modem's object. -->
  <interface name="org.freedesktop.ModemManager1.Modem.Voice">
    <!-- Makes an object for the key "number" (s), and dials nothing. Needs `dial`. -->
    <method name="CreateCall">
      <arg name="properties" type="a{sv}" direction="in"/>
      <arg name="path" type="o" direction="out"/>
    </method>
    <!-- Removes the object, and hangs up first if need be. -->
    <method name="DeleteCall">
      <arg name="path" type="o" direction="in"/>
    </method>
    <method name="ListCalls">
      <arg name="result" type="ao" direction="out"/>
    </method>
    <!-- Needs `dial`, or `reset` if one of the calls is another user's. -->
    <method name="HangupAll"/>
    <signal name="CallAdded">
      <arg name="path" type="o"/>
    </signal>
    <signal name="CallDeleted">
      <arg name="path" type="o"/>
    </signal>
    <!-- Oldest first. -->
    <property name="Calls" type="ao" access="read"/>
    <!-- True while the modem is not registered. -->
    <property name="EmergencyOnly" type="b" access="read"/>
  </interface>

  <!--
    /org/freedesktop/ModemManager1/Call/N: one attempt. Reading it needs `status`, except for the
    user who created it. Its signals are broadcast, and never hold the number.
  -->
  <interface name="org.freedesktop.ModemManager1.Call">
    <!--
      Puts the call to the gate, and returns once it is dialling. A refusal is one of the errors of
      org.autocalld1.Manager; the call is then terminated, but may be started again.
    -->
    <method name="Start"/>
    <!-- Returns once the incoming call is active. Needs `dial`. -->
    <method name="Accept"/>
    <!-- Returns once the call has ended. Another user's call needs `reset`. -->
    <method name="Hangup"/>
    <!-- Queues tones from 0-9, *, # and A-D; a comma is a pause. -->
    <method name="SendDtmf">
      <arg name="dtmf" type="s" direction="in"/>
    </method>
    <signal name="StateChanged">
      <arg name="old" type="i"/>
      <arg name="new" type="i"/>
      <arg name="reason" type="u"/>
    </signal>
    <property name="State" type="i" access="read"/>
    <property name="StateReason" type="i" access="read"/>
    <property name="Direction" type="i" access="read"/>
    <!-- Without punctuation or tones. Empty if it was withheld. -->
    <property name="Number" type="s" access="read"/>
    <!-- Always false. -->
    <property name="Multiparty" type="b" access="read"/>
  </interface>
</node>
