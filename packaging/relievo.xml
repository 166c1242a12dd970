<?xml version="1.0" encoding="UTF-8"?>
<mime-info xmlns="http://www.freedesktop.org/standards/shared-mime-info">
  <mime-type type="application/x-relievo">
    <comment>Relievo model</comment>
    <icon name="relievo"/>
    <glob pattern="*.relievo"/>
    <magic>
      <match type="string" offset="0" value="RELIEVO MODEL "/>
    </magic>
  </mime-type>
  <mime-type type="application/x-relievo-invitation">
    <comment>Invitation to a shared Relievo model</comment>
    <sub-class-of type="text/plain"/>
    <icon name="relievo"/>
    <glob pattern="*.invitation"/>
    <magic>
      <match type="string" offset="0" value="relievo://"/>
    </magic>
  </mime-type>
  <!-- The shared database has no type for PLY. The low weight lets any other definition win. -->
  <mime-type type="model/x-ply">
    <comment>PLY 3D model</comment>
    <glob pattern="*.ply" weight="40"/>
  </mime-type>
</mime-info>
