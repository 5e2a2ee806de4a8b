<?xml version="1.0" encoding="UTF-8"?>
<mime-info xmlns="http://www.freedesktop.org/standards/shared-mime-info">
  <mime-type type="application/x-gravproj">
    <comment>gravstudio project</comment>
    <sub-class-of type="application/zip"/>
    <icon name="gravstudio"/>
    <glob pattern="*.gravproj"/>
  </mime-type>
</mime-info>
