<?xml version="1.0" encoding="UTF-8" ?>
<romeo version="Romeo v3.10">
<TPN name="C:\models\Oven.xml">
  <place id="1" identifier="dough" label="dough" initialMarking="2" eft="0" lft="inf"/>
  <place id="2" identifier="baked" label="loaves so far" initialMarking="0"/>
  <place id="5" label="door open" initialMarking="0"><scheduling gamma="0" omega="0"/></place>
  <place id="7" label="café" initialMarking="1"/>
  <transition id="1" label="knead" eft="1" eftIncl="0" lft="4" guard="dough #lower 3 && true"/>
  <transition id="2" label="bake" eft="3" lft="5" lftIncl="0" priority="1" speed="1" cost="0">
    <graphics color="0"><position x="1" y="2"/></graphics>
    <update><![CDATA[]]></update>
  </transition>
  <transition id="3" label="shut" eft="1" lft="infini" priority="7"/>
  <arc place="7" transition="1" type="PlaceTransition" weight="1" tokenColor="-1"/>
  <arc place="1" transition="1" type="TransitionPlace" weight="1"/>
  <arc place="5" transition="1" type="TransitionPlace" weight="1"/>
  <arc place="1" transition="2" type="PlaceTransition" weight="2"/>
  <arc place="5" transition="2" type="timedInhibitor" weight="1" inhibitingCondition=""/>
  <arc place="2" transition="2" type="TransitionPlace" weight="1"/>
  <arc place="5" transition="3" type="PlaceTransition" weight="1"/>
  <arc place="1" transition="3" type="read" weight="1"/>
  <timedCost></timedCost>
  <nbTokenColor>0</nbTokenColor>
  <declaration><![CDATA[initially { // nothing
  }]]></declaration>
  <project nbinput="0" openinput="0" nbinclude="0"></project>
</TPN>
</romeo>
