<?xml version="1.0" encoding="UTF-8"?>
<s:Envelope xmlns:s="http://www.w3.org/2003/05/soap-envelope" xmlns:o="urn:example:orders">
  <s:Header>
    <o:Route s:mustUnderstand="true">warehouse</o:Route>
  </s:Header>
  <s:Body>
    <o:Order id="1042">
      <o:Line sku="bolt-m8">120</o:Line>
      <o:Line sku="washer-m8">240</o:Line>
    </o:Order>
  </s:Body>
</s:Envelope>
