import xml.dom.minidom
import xml.sax

result = xml.dom.minidom.parseString('<a/>').firstChild.tagName
