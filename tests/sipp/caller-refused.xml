<?xml version="1.0" encoding="UTF-8"?>
<!-- Is refused at once. SIPp takes no variable for a status, so tests/bed/sipp.py fills it in. -->
<scenario name="caller-refused">
  <send retrans="500">
    <![CDATA[
      INVITE [target] SIP/2.0
      Via: SIP/2.0/[transport] [local_ip]:[local_port];branch=z9hG4bK-[pid]-[call_number]
      Max-Forwards: 70
      From: <[caller]>;tag=[pid]-[call_number]
      To: <[target]>
      Call-ID: [call_id]
      CSeq: 1 INVITE
      Contact: <sip:caller@[local_ip]:[local_port];transport=[transport]>
      P-Asserted-Identity: <[caller]>
      P-Served-User: [served_user]
      Privacy: [privacy]
      Content-Type: application/sdp
      Content-Length: [len]

      v=0
      o=- 1 1 IN IP4 [local_ip]
      s=-
      c=IN IP4 [rtp_host]
      t=0 0
      m=audio [rtp_port] RTP/AVP [payload_types]
    ]]>
  </send>
  <recv response="100"/>
  <recv response="@status@"/>
  <send>
    <![CDATA[
      ACK [target] SIP/2.0
      Via: SIP/2.0/[transport] [local_ip]:[local_port];branch=z9hG4bK-[pid]-[call_number]
      Max-Forwards: 70
      From: <[caller]>;tag=[pid]-[call_number]
      [last_To:]
      Call-ID: [call_id]
      CSeq: 1 ACK
      Content-Length: 0
    ]]>
  </send>
</scenario>
