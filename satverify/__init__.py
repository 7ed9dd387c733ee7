from satverify.axioms import *
from satverify.election import Election
from satverify.errors import *
from satverify.margin import *
from satverify.verify import *
from satverify.rules.catalogue import elect
from satverify.rules.adversary import defeat
