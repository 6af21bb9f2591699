<?xml version="1.0" encoding="UTF-8"?>
<mime-info xmlns="http://www.freedesktop.org/standards/shared-mime-info">
  <mime-type type="application/x-ctagui-project">
    <comment>ctagui project</comment>
    <icon name="ctagui"/>
    <glob pattern="*.cta"/>
  </mime-type>
</mime-info>
